import type { ContainerInterface, Token } from '@tenon/container-interface'
import type { Awaitable } from '@tenon/message-interface'
import { check, equal, throws } from './kit/check.ts'
import {
  type ContractCase,
  type ContractOptions,
  defineContract,
  type Rules,
} from './kit/contract.ts'
import { show } from './kit/show.ts'

/** A service that the factory of {@link containerContract} puts in its container. */
export interface ServiceToRegister {
  /** Its token. */
  readonly token: Token<unknown>
  /** Makes it, or throws. The container calls it in `get`, and no earlier. */
  readonly make: () => unknown
}

type Create = (services: readonly ServiceToRegister[]) => Promise<ContainerInterface>

const serviceOf = (token: Token<unknown>, value: unknown): ServiceToRegister => ({
  token,
  make: () => value,
})

const newClass = (): new () => object => class Mailer {}

const rules: Rules<Create> = {
  async 'get: gives the service of a symbol or a class'(create) {
    const Mailer = newClass()
    const services = [serviceOf(Symbol('url'), 'db://main'), serviceOf(Mailer, new Mailer())]
    const container = await create(services)
    for (const { token, make } of services) {
      const service = container.get(token)
      check(service === make(), `get(${show(token)})`, 'the very value that was made', service)
    }
  },

  async 'get: a service may be any value'(create) {
    const values = [0, '', false, null, undefined, (): string => 'called']
    const services = values.map((value) => serviceOf(Symbol(show(value)), value))
    const container = await create(services)
    for (const { token, make } of services) {
      equal(`has(${show(token)})`, container.has(token), true)
      equal(`get(${show(token)})`, container.get(token), make())
    }
  },

  async 'get: tells tokens of the same name apart'(create) {
    const tokens = [Symbol('Mailer'), Symbol('Mailer'), newClass(), newClass()]
    const container = await create(tokens.map((token, n) => serviceOf(token, { n })))
    tokens.forEach((token, n) => equal('the service of a namesake', container.get(token), { n }))
    equal('has, of one more namesake', container.has(Symbol('Mailer')), false)
  },

  async 'get: throws an error that names an unknown token'(create) {
    const container = await create([])
    for (const token of [Symbol('Mailer'), newClass()]) {
      const error = throws('get of an unknown token', () => container.get(token))
      const isNamed = String((error as Error | null)?.message).includes('Mailer')
      check(isNamed, 'the error', 'a message with "Mailer" in it', error)
    }
  },

  async 'get: lets an error from making the service through'(create) {
    const [token, failure] = [Symbol('broken'), new RangeError('No connection')]
    const make = (): never => {
      throw failure
    }
    const container = await create([{ token, make }])
    equal('has, of a service that fails', container.has(token), true)
    const error = throws('get of a service that fails', () => container.get(token))
    check(error === failure, 'the error', 'the very error that was thrown', error)
  },

  async 'has: says whether the token is known'(create) {
    const known = [Symbol('url'), newClass()]
    const container = await create(known.map((token) => serviceOf(token, {})))
    for (const token of known) equal('has, of a known token', container.has(token), true)
    for (const token of [Symbol('other'), Symbol(), Object]) {
      equal('has, of an unknown token', container.has(token), false)
    }
  },

  async 'has: makes nothing'(create) {
    let made = 0
    const token = Symbol('counted')
    const container = await create([{ token, make: () => ++made }])
    const before = made
    container.has(token)
    equal('how many services has made', made - before, 0)
  },
}

/**
 * The rules of `ContainerInterface`. The factory gives a container with the services it is handed.
 *
 * @example
 * ```ts
 * const cases = containerContract((services) => {
 *   const container = myContainer()
 *   for (const { token, make } of services) container.register(token, make)
 *   return container
 * })
 * ```
 */
export function containerContract<Made extends ContainerInterface>(
  factory: (services: readonly ServiceToRegister[]) => Awaitable<Made>,
  options: ContractOptions<Made> = {},
): ContractCase[] {
  const setUp = (create: Create): Create => create
  return defineContract({ name: 'containerContract', factory, options, setUp, rules })
}
