import { middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { actions } from './index.ts'

const create = () => actions({ note: { run: () => 'noted', methods: ['GET', 'HEAD', 'POST'] } })
const suites = {
  idle: middlewareContract(create),
  running: middlewareContract(create, {
    request: (request) => request.withQuery([...request.query, ['action', 'note']]),
  }),
}
for (const [subject, cases] of Object.entries(suites)) {
  for (const { name, run } of cases)
    test(`${subject}: ${name}`, () => expect(run()).resolves.toBeUndefined())
}
