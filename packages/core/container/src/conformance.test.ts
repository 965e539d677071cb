import { containerContract, middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { createContainer, requestScope } from './index.ts'

const filled = (services, lifetime?) =>
  services.reduce(
    (container, { token, make }) => container.factory(token, make, { lifetime }),
    createContainer(),
  )

const suites = {
  container: containerContract((services) => filled(services)),
  child: containerContract((services) => filled(services).createChild()),
  scope: containerContract((services) => filled(services, 'request').createScope()),
  requestScope: middlewareContract(() => requestScope(createContainer())),
}
for (const [subject, cases] of Object.entries(suites)) {
  for (const { name, run } of cases)
    test(`${subject}: ${name}`, () => expect(run()).resolves.toBeUndefined())
}
