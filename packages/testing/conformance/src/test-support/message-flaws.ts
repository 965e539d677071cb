import type { Body, HeadersInterface, MessageInterface } from '@tenon/message-interface'
import { isStream } from '../kit/bodies.ts'
import { type Patch, patched } from './patched.ts'

const inHeaders = (patch: Patch<HeadersInterface>): Patch<MessageInterface> => ({
  headers: (real) => patched(real.headers, patch),
})

const lastResults = new Map<string, string[]>()

/** Flaws for the rules that requests and responses share. */
export const messageFlaws: Record<string, Patch<MessageInterface>[]> = {
  'headers: names': [inHeaders({ has: (real) => (name: string) => new Map(real).has(name) })],
  'headers: an absent': [inHeaders({ get: (real) => (name: string) => real.get(name) || null })],
  'headers: get joins': [
    inHeaders({ get: (real) => (name: string) => real.getAll(name).join(', ') }),
  ],
  'headers: getAll': [
    inHeaders({
      getAll: (real) => (name: string) =>
        lastResults.get(name) ?? lastResults.set(name, real.getAll(name)).get(name),
    }),
  ],
  'headers: flat': [inHeaders({ flat: (real) => [...real].flat().map((it) => it.toUpperCase()) })],
  'lines:': [inHeaders({ getAll: (real) => (name: string) => real.get(name)!.split(', ') })],
  'withHeader:': [{ withHeader: (real) => real.withAddedHeader.bind(real) }],
  'withHeaders:': [
    {
      withHeaders: (real) => (input: object) =>
        real.withHeaders(Object.fromEntries(Object.entries(input))),
    },
  ],
  'withAddedHeader:': [{ withAddedHeader: (real) => real.withHeader.bind(real) }],
  'withoutHeader:': [{ withoutHeader: (real) => (name: string) => real.withHeader(name, '') }],
  'bad headers:': [
    { withHeader: (real) => (name: string, value: string) => real.withHeader(name, value.trim()) },
  ],
  'body: is': [
    { body: ({ body }) => (body instanceof Uint8Array ? new Uint8Array([...body, 0]) : body) },
  ],
  'body: a stream': [
    { body: ({ body }) => (isStream(body) ? patched(body, { cancel: () => () => {} }) : body) },
  ],
  'withBody:': [
    { withBody: (real) => (body: Body) => real.withBody(body).withoutHeader('content-length') },
  ],
}
