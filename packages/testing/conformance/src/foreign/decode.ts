import type { AttributeKey, HeadersInterface } from '@tenon/message-interface'
import { refusal } from './content.ts'

export const parsedFormKey: AttributeKey<FormData> = Symbol.for('tenon.form')

type Bytes = Uint8Array<ArrayBuffer>

const mediaType = (headers: HeadersInterface): string | undefined =>
  headers.get('content-type')?.split(';')[0]!.trim().toLowerCase()

function attempt<T>(status: number, action: () => T): T {
  try {
    return action()
  } catch (error) {
    throw refusal(status, `The body cannot be read: ${(error as Error).message}`, error)
  }
}

function checkCoding(headers: HeadersInterface): void {
  const coding = headers.get('content-encoding')?.toLowerCase() ?? 'identity'
  if (coding !== 'identity') throw refusal(415, `The content coding ${coding} is unknown`)
}

function markedEncoding([first, second, third]: Bytes): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8'
  if (first === 0xff && second === 0xfe) return 'utf-16le'
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined
}

export function toText(bytes: Bytes, headers: HeadersInterface): string {
  checkCoding(headers)
  const declared = /;\s*charset="?([^";\s]+)/i.exec(headers.get('content-type') ?? '')?.[1]
  const encoding = markedEncoding(bytes) ?? declared ?? 'utf-8'
  const decoder = attempt(415, () => new TextDecoder(encoding, { fatal: true }))
  return attempt(400, () => decoder.decode(bytes))
}

export function toJson(bytes: Bytes, headers: HeadersInterface): unknown {
  const type = mediaType(headers) ?? 'application/json'
  if (type !== 'application/json' && !type.endsWith('+json')) {
    throw refusal(415, `${type} is not JSON`)
  }
  const text = toText(bytes, headers)
  return attempt(400, (): unknown => JSON.parse(text))
}

export async function toForm(bytes: Bytes, headers: HeadersInterface): Promise<FormData> {
  const type = mediaType(headers)
  const form = new FormData()
  if (type === undefined && bytes.length === 0) return form
  if (type === 'application/x-www-form-urlencoded') {
    new URLSearchParams(`&${toText(bytes, headers)}`).forEach((value, name) => {
      form.append(name, value)
    })
    return form
  }
  if (type !== 'multipart/form-data') throw refusal(415, `${type} is not a form`)
  checkCoding(headers)
  const parts = await new Response(bytes, { headers: [...headers] }).formData().catch((error) => {
    throw refusal(400, 'The form is malformed', error)
  })
  parts.forEach((value, name) => {
    if (typeof value === 'string' || value.name || value.size > 0) form.append(name, value)
  })
  return form
}
