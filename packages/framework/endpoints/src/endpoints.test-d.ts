import type { StandardSchemaV1 } from '@standard-schema/spec'
import { bearerAuth, gates } from '@tenon/auth'
import { text } from '@tenon/message'
import type { ValueMiddlewareInterface } from '@tenon/middleware-interface'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'
import { endpoint, type EndpointHandler, implement, reply } from './index.ts'

const Note = z.object({
  kind: z.enum(['a', 'b']),
  tags: z.array(z.string()),
  at: z.tuple([z.number()]),
})
const note = { kind: 'a', tags: [], at: [1] } as const
const put = endpoint('PUT', '/:org/:id/:tab?', {
  params: z.object({ id: z.number() }),
  query: z.object({ page: z.number().default(1) }),
  json: Note,
  responses: {
    202: z.string(),
    201: Note,
    404: z.object({ code: z.literal('gone') }),
    406: 'text/plain',
  },
})
declare const tenant: ValueMiddlewareInterface<'acme'>
const user = bearerAuth({ verify: () => ({ id: 1 }) })
const guest = bearerAuth({ verify: () => ({ id: 1 }), optional: true })

implement(put, { user, guest, tenant, admin: gates(() => true) }, (input) => {
  expectTypeOf(input).toEqualTypeOf<{
    params: { org: string; id: number; tab?: string }
    query: { page: number }
    json: z.infer<typeof Note>
    user: { id: number }
    guest: { id: number } | undefined
    tenant: 'acme'
  }>()
  return input.json
})

implement(put, () => ({ kind: 'a', tags: ['x'], at: [1] }))
implement(put, async ({ query }) => {
  if (query.page === 1) return reply(404, { code: 'gone' })
  if (query.page === 2) return text('whole')
  return { kind: 'b', tags: [], at: [1] }
})
declare const found: Promise<boolean>
implement(put, () => found.then(() => ({ kind: 'a', tags: [], at: [1] })))
implement(put, { user }, () =>
  found.then((is) => (is ? { kind: 'a', tags: [], at: [1] } : reply(404, { code: 'gone' }))),
)
// @ts-expect-error There is no such kind.
implement(put, () => found.then(() => ({ kind: 'c', tags: [], at: [1] })))
const apart: EndpointHandler<typeof put> = ({ json }) => reply(201, json)
implement(put, apart)
implement(endpoint('DELETE', '/', { responses: { 204: null } }), async () => {})

declare const Foreign: StandardSchemaV1<{ at: string }, { at: Date }>
implement(endpoint('POST', '/', { json: Foreign, responses: { 200: Foreign } }), ({ json }) => {
  expectTypeOf(json).toEqualTypeOf<{ at: Date }>()
  return { at: json.at.toISOString() }
})

const Tree = z.object({
  extra: z.json(),
  get children() {
    return z.array(Tree)
  },
})
implement(endpoint('POST', '/', { json: Tree, responses: { 200: Tree } }), ({ json }) => json)

// @ts-expect-error Bare data is that of the lowest 2xx.
implement(put, () => 'accepted')
declare const anyKeys: Record<string, string>
// @ts-expect-error An index signature promises no field.
implement(put, () => anyKeys)
// @ts-expect-error It is no schema.
endpoint('POST', '/', { json: { title: 'string' } })
// @ts-expect-error Nor is this.
endpoint('GET', '/', { responses: { 200: 7 } })
// @ts-expect-error It may be missing.
implement(put, ({ query }) => (query.page > 1 ? note : undefined))
// @ts-expect-error That is another status's data.
implement(put, () => reply(404, note))
// @ts-expect-error A media type needs a whole response.
implement(put, () => reply(406, 'no'))
// @ts-expect-error Nothing says what the data may hold.
implement(endpoint('GET', '/', {}), () => note)
// @ts-expect-error A body is one or the other.
endpoint('POST', '/', { json: Note, form: Note })
// @ts-expect-error A misspelt option.
endpoint('POST', '/', { json: Note, sumary: '' })
