import type { ContainerInterface } from '@tenon/container-interface'
import { expect, test, vi } from 'vitest'
import { containerContract, ContractError } from '../index.ts'

const knowsNothing = (): ContainerInterface => ({ get: () => undefined as never, has: () => false })
const rule = 'has: says whether the token is known'
const caseOf = (cases: ReturnType<typeof containerContract>) =>
  cases.find(({ name }) => name.startsWith(rule))!

test('a failure says which rule was broken, what was expected and what came', async () => {
  const error = await caseOf(containerContract(knowsNothing))
    .run()
    .catch((thrown: unknown) => thrown)
  expect(error).toBeInstanceOf(ContractError)
  expect(error).toMatchObject({ rule, expected: 'true', actual: 'false' })
  expect((error as Error).message.split('\n')).toEqual([
    `containerContract: broke the rule "${rule}"`,
    '  checked:  has, of a known token',
    '  expected: true',
    '  received: false',
  ])
})

test('an error of the implementation is the cause', async () => {
  const cause = new RangeError('Out of order')
  const { run } = caseOf(containerContract(() => Promise.reject(cause)))
  await expect(run()).rejects.toMatchObject({
    expected: 'no error',
    actual: 'RangeError: Out of order',
    cause,
  })
})

test.for([rule, 'has'])('skipping "%s" shows the reason, and makes nothing', async (key) => {
  const factory = vi.fn(knowsNothing)
  const cases = containerContract(factory, { skip: { [key]: 'Not yet' } })
  expect(caseOf(cases)).toMatchObject({ name: `${rule} (skipped: Not yet)`, skipped: 'Not yet' })
  expect(cases.filter(({ skipped }) => skipped)).toHaveLength(key === rule ? 1 : 2)
  await caseOf(cases).run()
  expect(factory).not.toHaveBeenCalled()
})

test.for([
  [{ skip: { has: '' } }, 'skipping "has" needs a reason'],
  [{ skip: { has: true } }, 'skipping "has" needs a reason'],
  [{ skip: ['has'] }, '"skip" must be an object'],
  [{ skip: { hass: 'Not yet' } }, 'no rule "hass" to skip; did you mean "has"?'],
  [{ timeout: 5 }, 'did you mean "timeoutMs"?'],
] as const)('refuses the options %j at once', ([options, message]) => {
  expect(() => containerContract(knowsNothing, options as never)).toThrow(message)
})

test('refuses an implementation in place of its factory', () => {
  expect(() => containerContract(knowsNothing() as never)).toThrow(
    'pass a function that returns it',
  )
})

test('disposes of what a failed case made, and still reports the rule', async () => {
  const made = knowsNothing()
  const dispose = vi.fn(() => Promise.reject(new Error('Closed already')))
  await expect(caseOf(containerContract(() => made, { dispose })).run()).rejects.toMatchObject({
    rule,
  })
  expect(dispose.mock.calls).toEqual([[made]])
})

test('a case that passes fails if its disposal does', async () => {
  const cases = containerContract(knowsNothing, {
    dispose: () => Promise.reject(new Error('Stuck')),
  })
  await expect(cases.find(({ name }) => name === 'has: makes nothing')!.run()).rejects.toThrow(
    'Stuck',
  )
})
