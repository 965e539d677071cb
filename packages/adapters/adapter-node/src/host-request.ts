// What `toNodeListener` needs where the host, and not Node's parser, is the source of a request.
import { Socket } from 'node:net'
import { toBodySource } from '@tenon/message/middleware'
import type { BodySource } from '@tenon/message-interface'
import type { NodeRequest } from './node-types.ts'

/** A body that is no longer in the request's stream, or never was. */
export interface HeldBody {
  readonly source: BodySource | null
  /** The headers that must change to describe it. One with no value goes. */
  readonly headers: Readonly<Record<string, string | undefined>>
}

type Parsed = NodeRequest & { readonly rawBody?: unknown; readonly body?: unknown }

const jsonType = /^[^;]*[/+]json\s*(?:;|$)/i
const formType = /^\s*application\/x-www-form-urlencoded\s*(?:;|$)/i
const charset = /;\s*charset=[^;]*/i

/** Whether the host made this request from an event, as those for AWS Lambda and Azure do. */
export function isFromEvent(req: NodeRequest): boolean {
  return req.httpVersionMajor !== 2 && !(req.socket instanceof Socket)
}

/** Whether the host has read the body and plays it again to each listener, as Vercel does. */
export function replaysBody(req: NodeRequest): boolean {
  return req.readableDidRead && Object.hasOwn(req, 'read') && Object.hasOwn(req, 'on')
}

/** Header lines as Node's parser would give them: strings, with one character for each byte. */
function linesOfEvent({ headers }: NodeRequest): string[] {
  return Object.entries(headers).flatMap(([name, values]) =>
    [values ?? []].flat().flatMap((value: unknown) => [name, asBytes(String(value))]),
  )
}

function asBytes(text: string): string {
  return /[\u{100}-\u{10ffff}]/u.test(text) ? Buffer.from(text).toString('latin1') : text
}

function formPairs(name: string, value: unknown): [string, string][] {
  if (typeof value !== 'object' || value === null) return [[name, String(value)]]
  const isPlainList = Array.isArray(value) && value.every((item) => typeof item === 'string')
  return Object.entries(value).flatMap(([key, item]) =>
    formPairs(isPlainList ? name : `${name}[${key}]`, item),
  )
}

/** The text that a parser's result stands for, where the parser has kept no bytes. */
function textOf(parsed: unknown, type: string): string | undefined {
  if (parsed === undefined || typeof parsed === 'string') return parsed
  if (jsonType.test(type)) return JSON.stringify(parsed)
  if (!formType.test(type) || parsed === null) return undefined
  const pairs = Object.entries(parsed).flatMap(([name, value]) => formPairs(name, value))
  return new URLSearchParams(pairs).toString()
}

function held(bytes: Uint8Array, headers: HeldBody['headers']): HeldBody {
  const { length } = bytes
  if (length === 0) return { source: null, headers: {} }
  return {
    source: toBodySource([bytes], length),
    headers: { ...headers, 'transfer-encoding': undefined, 'content-length': String(length) },
  }
}

export function heldBody(req: Parsed, fromEvent: boolean): HeldBody | undefined {
  if (replaysBody(req)) return undefined
  if (!req.readableDidRead) {
    return fromEvent && req.body instanceof Uint8Array ? held(req.body, {}) : undefined
  }
  // A body parser undoes the content coding before it keeps anything.
  const decoded = { 'content-encoding': undefined }
  const kept = req.rawBody ?? req.body
  if (kept instanceof Uint8Array) return held(kept, decoded)
  const type = req.headers['content-type']
  const text = textOf(kept, type ?? '')
  if (text === undefined) return undefined
  const asUtf8 = type?.replace(charset, '; charset=utf-8')
  return held(Buffer.from(text), { ...decoded, 'content-type': asUtf8 })
}

export function hostedLines(
  req: NodeRequest,
  fromEvent: boolean,
  body: HeldBody | undefined,
): string[] {
  const lines = fromEvent ? linesOfEvent(req) : req.rawHeaders
  if (body === undefined) return lines
  const nameAt = (index: number): string => lines[index - (index % 2)]!.toLowerCase()
  return [
    ...lines.filter((_, index) => !Object.hasOwn(body.headers, nameAt(index))),
    ...Object.entries(body.headers).flatMap(([name, value]) => (value ? [name, value] : [])),
  ]
}
