import { Agent, type ClientRequest, type IncomingMessage, request } from 'node:http'
import { connect } from 'node:net'
import { ForeignHeaders } from '../foreign/headers.ts'
import { bytesOf, textOf } from '../kit/bodies.ts'
import { check } from '../kit/check.ts'
import type { Trial } from '../kit/trial.ts'
import { notesRule, ruleHeader, trialHeader } from './scenario.ts'

export interface Sending {
  readonly method?: string
  readonly headers?: Readonly<Record<string, string | string[]>>
  readonly body?: string | Uint8Array
}

export interface Answer {
  readonly status: number
  readonly headers: ForeignHeaders
  readonly trailers: ForeignHeaders
  readonly bytes: Uint8Array
  readonly text: string
}

/** A request under way. Its body is the caller's to write and end. */
export interface Call {
  readonly outgoing: ClientRequest
  /** The response, once its headers are there. */
  head(): Promise<IncomingMessage>
  /** The first chunk of its body, which stays a part of the whole. */
  firstChunk(): Promise<string>
  whole(): Promise<Answer>
}

const toHeaders = (raw: readonly string[]): ForeignHeaders =>
  new ForeignHeaders(raw.flatMap((name, n) => (n % 2 ? [] : [[name, raw[n + 1]!] as const])))

/** The test's side of one case, on `node:http`: `fetch` would hide most of what is on the wire. */
export class Client {
  readonly url: URL
  readonly #agent = new Agent({ keepAlive: true })
  readonly #address: { host: string; port: number }
  readonly #marks: Record<string, string>
  readonly #trial: Trial

  constructor(url: URL, rule: string, trial: Trial) {
    this.url = url
    this.#address = { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 80) }
    this.#marks = { [ruleHeader]: rule, [trialHeader]: trial.id }
    this.#trial = trial
    trial.defer(async () => {
      // Lets a handler go that still waits. The server may be past answering.
      await this.say('over').catch(() => {})
      this.#agent.destroy()
    })
  }

  open(path = '/', { method = 'GET', headers }: Sending = {}): Call {
    const trial = this.#trial
    const outgoing = request({
      ...this.#address,
      path,
      method,
      agent: this.#agent,
      headers: { ...this.#marks, ...headers },
    })
    const response = new Promise<IncomingMessage>((resolve, reject) => {
      outgoing
        .on('error', reject)
        .on('response', (incoming) => resolve(incoming.on('error', () => {})))
    })
    // A case that leaves never asks for the response.
    response.catch(() => {})
    const head = (): Promise<IncomingMessage> =>
      trial.within(`the response to ${method} ${path}`, response)
    return {
      outgoing,
      head,
      async firstChunk() {
        const incoming = await head()
        await trial.until('whether a first chunk has come', () => incoming.readableLength > 0, true)
        const chunk = incoming.read() as Uint8Array
        incoming.unshift(chunk)
        return textOf(chunk)
      },
      async whole() {
        const incoming = await head()
        const body = { [Symbol.asyncIterator]: () => incoming[Symbol.asyncIterator](), cancel() {} }
        const bytes = await trial.within(
          `the end of the response to ${method} ${path}`,
          bytesOf(body),
        )
        const [headers, trailers] = [
          toHeaders(incoming.rawHeaders),
          toHeaders(incoming.rawTrailers),
        ]
        return { status: incoming.statusCode!, headers, trailers, bytes, text: await textOf(bytes) }
      },
    }
  }

  /** A request that is sent whole, and whose response is the caller's to read. */
  start(path?: string, sending: Sending = {}): Call {
    const call = this.open(path, sending)
    call.outgoing.end(sending.body)
    return call
  }

  send(path?: string, sending?: Sending): Promise<Answer> {
    return this.start(path, sending).whole()
  }

  /** What the handler answered with `report`. */
  async ask(path?: string, sending?: Sending): Promise<unknown> {
    const { status, text } = await this.send(path, sending)
    check(status === 200, `the answer to ${path ?? '/'}`, "the handler's 200", `${status} ${text}`)
    return JSON.parse(text)
  }

  /** Every byte that follows the head of the response, until the server closes the connection. */
  async bytesAfterHead(method: string, path: string): Promise<string> {
    const headers = Object.entries({ host: this.url.host, connection: 'close', ...this.#marks })
    const socket = connect(this.#address).setEncoding('latin1')
    this.#trial.defer(() => socket.destroy())
    socket.write(
      `${method} ${path} HTTP/1.1\r\n${headers.map((line) => `${line.join(': ')}\r\n`).join('')}\r\n`,
    )
    const chunks = await this.#trial.within(
      `the end of the response to ${method} ${path}`,
      socket.toArray(),
    )
    const all = chunks.join('')
    return all.slice(all.indexOf('\r\n\r\n') + 4)
  }

  async notes(query = ''): Promise<Record<string, unknown>> {
    return (await this.ask(`/${query}`, { headers: { [ruleHeader]: notesRule } })) as never
  }

  /** Sets a note that the handler waits for. */
  async say(name: string): Promise<void> {
    await this.notes(`?say=${name}`)
  }

  /** Waits until the handler has noted this value. */
  noted(what: string, name: string, expected: unknown = true): Promise<void> {
    return this.#trial.until(what, async () => (await this.notes())[name], expected)
  }
}
