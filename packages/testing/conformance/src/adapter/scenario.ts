import type {
  Awaitable,
  BodySource,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import { createForeignResponse } from '../foreign/response.ts'
import { encode } from '../kit/bodies.ts'
import { pause, type Trial } from '../kit/trial.ts'
import type { Client } from './client.ts'

/** The request headers by which the client tells the handler which case a request belongs to. */
export const ruleHeader = 'x-conformance-rule'
export const trialHeader = 'x-conformance-trial'

/** In place of a rule: the request reads the notes, and sets the one named in its query. */
export const notesRule = 'notes'

const longestWaitMs = 60_000

/** What the handler saw in one case. The client reads it over HTTP: they may share no memory. */
export class Notes {
  readonly values: Record<string, unknown> = {}

  add(name: string, value: unknown): void {
    this.values[name] = [...((this.values[name] as unknown[] | undefined) ?? []), value]
  }

  /** Polls, because on Workers one request may not settle a promise of another. */
  async waitFor(name: string): Promise<void> {
    const deadline = Date.now() + longestWaitMs
    while (!this.values[name] && !this.values['over'] && Date.now() < deadline) await pause(5)
  }

  /** A body of these chunks, which notes its cancelling. */
  body(
    chunks: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
    size?: number,
  ): BodySource {
    const cancel = (): void => void (this.values['cancelled'] = true)
    return {
      size,
      cancel,
      async *[Symbol.asyncIterator]() {
        let hasEnded = false
        try {
          for await (const chunk of chunks) yield typeof chunk === 'string' ? encode(chunk) : chunk
          hasEnded = true
        } finally {
          if (!hasEnded) cancel()
        }
      },
    }
  }

  /** Sends `first`, and then `last` when the client has said `go`. */
  async *twoSteps(last: string | Error = 'last'): AsyncGenerator<string> {
    yield 'first'
    await this.waitFor('go')
    if (last instanceof Error) throw last
    yield last
  }
}

/** One rule of an adapter, in two halves that may run in different processes and runtimes. */
export interface Scenario {
  /** Runs behind the adapter, on web-standard globals only. */
  serve(request: RequestInterface, notes: Notes): Awaitable<ResponseInterface>
  /** Runs in the test. */
  drive(client: Client, trial: Trial): Promise<void>
}

export type Scenarios = Readonly<Record<string, Scenario>>

export const report = (value: unknown): ResponseInterface =>
  createForeignResponse(JSON.stringify(value), { headers: { 'content-type': 'application/json' } })
