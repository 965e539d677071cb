import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { createContainer, createTag, createToken, requestToken } from './index.ts'

const url = createToken<string>('url')
class Database {
  static inject = [url] as const
  constructor(public url: string) {}
}
class Orders {
  static inject = [Database] as const
  constructor(public database: Database) {}
}
const shop = () => createContainer().value(url, 'real').class(Database).class(Orders)
const [a, b, c] = ['a', 'b', 'c'].map((name) => createToken(name))

describe('making', () => {
  test('values, classes and factories get what they inject, in any order of registration', () => {
    const container = createContainer()
      .factory(a, (orders, address) => [orders.database.url, address], { inject: [Orders, url] })
      .class(Orders)
      .class(Database)
      .value(url, 'pg')
    expect(container.get(a)).toEqual(['pg', 'pg'])
    expect(container.get(Orders).database).toBe(container.get(Database))
  })

  test('a class can stand under another token, with options over its statics', () => {
    const container = createContainer()
      .value(b, 'other')
      .class(a, Database, { inject: [b] })
    expect(container.get(a)).toEqual(new Database('other'))
    expect(container.has(Database)).toBe(false)
  })

  test('an option that is undefined leaves the static in force', () => {
    class Cart extends Database {
      static lifetime = 'request'
    }
    const container = shop().class(Cart, { inject: undefined, lifetime: undefined })
    expect(container.lifetimeOf(Cart)).toBe('request')
    expect(container.createScope().get(Cart).url).toBe('real')
  })

  test.each([undefined, null, 0, false, ''])('%j is a service like any other', (value) => {
    const make = vi.fn(() => value)
    const container = createContainer().factory(a, make)
    expect([container.get(a), container.get(a), make.mock.calls.length]).toEqual([value, value, 1])
  })

  test('a value that is a promise is handed over as it is', () => {
    const promise = Promise.resolve(1)
    const container = createContainer()
      .value(a, promise)
      .factory(b, (given) => [given], { inject: [a] })
    expect(container.get(b)[0]).toBe(promise)
  })

  test('start makes async singletons, after which get has them', async () => {
    const container = createContainer()
      .factory(url, async () => 'late')
      .class(Database, {
        init: async (database) => void (database.url += await Promise.resolve('!')),
      })
      .class(Orders)
    expect(() => container.get(Orders)).toThrow('Making Orders is async; await start()')
    await container.start()
    expect(container.get(Orders).database.url).toBe('late!')
  })

  test('callers at the same time share one making, and a failure is tried again', async () => {
    const make = vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('up')
    const container = createContainer().factory(a, make)
    const both = await Promise.allSettled([container.resolve(a), container.resolve(a)])
    expect(both.map(({ status }) => status)).toEqual(['rejected', 'rejected'])
    expect(await Promise.all([container.resolve(a), container.resolve(a)])).toEqual(['up', 'up'])
    expect(make).toHaveBeenCalledTimes(2)
  })

  test('start names the service that failed and who needed it', async () => {
    const cause = new Error('refused')
    const container = createContainer()
      .class(Orders)
      .class(Database)
      .factory(url, () => Promise.reject(cause))
    await expect(container.start()).rejects.toMatchObject({
      message: 'Could not make Orders -> Database -> url: refused',
      cause,
    })
  })

  test('each lifetime shares as far as it says', () => {
    const container = createContainer()
      .factory(a, () => ({}))
      .factory(b, () => ({}), { lifetime: 'request' })
      .factory(c, () => ({}), { lifetime: 'transient' })
    const [one, two] = [container.createScope(), container.createScope()]
    const distinct = (token) => new Set([one.get(token), one.get(token), two.get(token)]).size
    expect([a, b, c].map(distinct)).toEqual([1, 2, 3])
    expect(() => container.get(b)).toThrow('b is made for each request')
    expect(() => one.get(requestToken)).toThrow('pass one to createScope()')
  })

  test('extensions run once, in order, and change or replace the service', async () => {
    const container = createContainer()
      .extend(a, (list) => void list.push('changed'))
      .factory(a, () => ['made'])
      .extend(a, async (list, address) => [...list, address], { inject: [url] })
      .value(url, 'replaced')
    await container.start()
    expect(container.get(a)).toEqual(['made', 'changed', 'replaced'])
  })

  test('a tag gives its services in order, or none', () => {
    const [numbers, none] = [createTag('numbers'), createTag('none')]
    const container = createContainer()
      .factory(c, (...lists) => lists, { inject: [numbers, none] })
      .value(b, 1, { tags: [numbers] })
      .factory(a, () => 2, { tags: [numbers] })
    expect(container.get(c)).toEqual([[1, 2], []])
    expect(
      container
        .createChild()
        .override(b, 9)
        .value(url, 3, { tags: [numbers] })
        .get(c)[0],
    ).toEqual([9, 2, 3])
    expect(container.tagged(numbers)).toEqual([1, 2])
  })
})

describe('children and overrides', () => {
  test('a child shares singletons, but makes anew those that need what it replaced', () => {
    const parent = shop().factory(a, () => ({}))
    parent.get(Orders)
    const child = parent.createChild().override(url, 'fake')
    expect(child.get(Orders).database.url).toBe('fake')
    expect(parent.get(Orders).database.url).toBe('real')
    expect(child.get(a)).toBe(parent.get(a))
  })

  test("a child's extension leaves the parent's service alone", () => {
    const parent = shop()
    const child = parent.createChild().extend(Database, (database) => void (database.url = 'mine'))
    expect([child, parent].map((each) => each.get(Orders).database.url)).toEqual(['mine', 'real'])
  })

  test('an override wins over a later registration, whose needs and extensions then do not count', async () => {
    const fake = new Database('fake')
    const extension = vi.fn()
    const container = createContainer()
      .override(Database, fake)
      .class(Database)
      .extend(Database, extension)
    await container.start()
    expect(container.get(Database)).toBe(fake)
    expect(extension).not.toHaveBeenCalled()
  })

  test('what is in use cannot be changed, and new tokens still can be added', () => {
    const tag = createTag('tag')
    const container = shop()
    container.createChild().get(Orders)
    container.tagged(tag)
    expect(() => container.override(url, 'late')).toThrow('url is in use already')
    expect(() => container.extend(Database, () => {})).toThrow('Database is in use already')
    expect(() => container.value(a, 1, { tags: [tag] })).toThrow('#tag is in use already')
    expect(container.value(a, 1).get(a)).toBe(1)
  })
})

describe('mistakes fail before anything is made', () => {
  const needs = (token, lifetime?) =>
    [() => expect.unreachable(), { inject: [token], lifetime }] as const
  const tag = createTag('all')
  test.each([
    [
      'There is no service url: Orders -> Database -> url; register',
      (it) => it.class(Orders).class(Database),
    ],
    ['another token has that name', (it) => it.class(Database).value(createToken('url'), '')],
    ['There is no service a; register', (it) => it.extend(a, () => {})],
    ['There is no service a to override; register', (it) => it.override(a, 1)],
    ['There is no service a to override; register', (it) => it.createChild().override(a, 1)],
    [
      'There is no service Database to override',
      (it) => it.value(url, '').class(a, Database).override(Database, new Database('fake')),
    ],
    ['url to override; another token', (it) => it.value(url, '').override(createToken('url'), '')],
    [
      'cycle: a -> b -> c -> b;',
      (it) =>
        it
          .factory(a, ...needs(b))
          .factory(b, ...needs(c))
          .factory(c, ...needs(b)),
    ],
    ['cycle: a -> #all -> a;', (it) => it.factory(a, () => 1, { inject: [tag], tags: [tag] })],
    [
      'cycle: a -> b -> a;',
      (it) =>
        it
          .value(a, 1)
          .extend(a, () => {}, { inject: [b] })
          .factory(b, ...needs(a)),
    ],
    [
      `The singleton a would keep one request's c for all: a -> b -> c; give a the lifetime "request"`,
      (it) =>
        it
          .factory(a, ...needs(b))
          .factory(b, ...needs(c, 'transient'))
          .factory(c, () => 1, { lifetime: 'request' }),
    ],
    ['a -> tenon.request;', (it) => it.factory(a, ...needs(requestToken))],
    [
      'a -> #all -> b;',
      (it) =>
        it.factory(a, ...needs(tag)).factory(b, () => 1, { lifetime: 'request', tags: [tag] }),
    ],
  ])('%s', async (message, register) => {
    const made = vi.fn()
    await expect(
      register(createContainer().factory(createToken('first'), made)).start(),
    ).rejects.toThrow(message)
    expect(made).not.toHaveBeenCalled()
  })

  test.each([
    ['requestToken cannot be changed', (it) => it.override(requestToken, {})],
    ['requestToken cannot be changed', (it) => it.extend(requestToken, () => {})],
    ['a is registered twice', (it) => it.value(a, 1).value(a, 2)],
    ['comes from createToken(); got string', (it) => it.value('a', 1)],
    ['comes from createToken(); got undefined', (it) => it.class(undefined)],
    [
      'inject[1] is neither a token nor a tag; look for files',
      (it) => it.class(Database, { inject: [a, undefined] }),
    ],
    ['more parameters (1) than it injects (0)', (it) => it.class(Database, { inject: [] })],
    ['did you mean "lifetime"?', (it) => it.class(Database, { lifeTime: 'request' })],
    ['"lifetime" must be "singleton" or', (it) => it.class(Database, { lifetime: 'scoped' })],
    ['no option "init"', (it) => it.value(a, 1, { init() {} })],
    ['must come from createTag()', (it) => it.value(a, 1, { tags: ['x'] })],
    ['needs a class or a function; got number', (it) => it.factory(a, 1)],
  ])('%s', (message, register) => {
    expect(() => register(createContainer())).toThrow(message)
  })
})

describe('disposal', () => {
  test('a value is released though the start failed before it was reached', async () => {
    const dispose = vi.fn()
    const container = createContainer().value(a, 'pool', { dispose }).class(Orders)
    await expect(container.start()).rejects.toThrow('There is no service Database')
    await container.dispose()
    expect(dispose.mock.calls).toEqual([['pool']])
  })

  test("a child that extends its parent's value does not release it", async () => {
    const dispose = vi.fn()
    const parent = createContainer().value(a, 'pool', { dispose })
    const child = parent.createChild().extend(a, (pool) => `traced ${String(pool)}`)
    expect(child.get(a)).toBe('traced pool')
    await child.dispose()
    expect(dispose).not.toHaveBeenCalled()
    await parent.dispose()
    expect(dispose.mock.calls).toEqual([['pool']])
  })

  test('in any graph, each service is made once after its needs and released in reverse', async () => {
    const node = fc.record({ needs: fc.array(fc.nat()), isAsync: fc.boolean(), rank: fc.nat() })
    await fc.assert(
      fc.asyncProperty(fc.array(node, { maxLength: 12 }), async (nodes) => {
        const tokens = nodes.map((_, index) => createToken(`${index}`))
        const [made, released]: number[][] = [[], []]
        const container = createContainer()
        for (const [index, { needs, isAsync }] of [...nodes.entries()].sort(
          (x, y) => x[1].rank - y[1].rank,
        )) {
          const wanted = index === 0 ? [] : needs.map((need) => need % index)
          const make = (...given) => {
            expect(given).toEqual(wanted)
            made.push(index)
            return isAsync ? Promise.resolve(index) : index
          }
          const dispose = async (service) => released.push(await service)
          container.factory(tokens[index], make, {
            inject: wanted.map((need) => tokens[need]),
            dispose,
          })
        }
        await container.start()
        await Promise.all([container.dispose(), container.dispose()])
        expect(made.toSorted((x, y) => x - y)).toEqual([...nodes.keys()])
        expect(released).toEqual(made.toReversed())
      }),
    )
  })

  test('dispose methods are used, but not those of a value or through an alias', async () => {
    const log: string[] = []
    const closable = (name, symbol = Symbol.dispose) => ({ [symbol]: () => log.push(name) })
    const container = createContainer()
      .value(url, closable('value'))
      .factory(a, () => closable('sync'))
      .factory(b, () => closable('async', Symbol.asyncDispose))
      .factory(c, (same) => same, { inject: [a] })
    await container.start()
    await container.dispose()
    expect(log).toEqual(['async', 'sync'])
    expect(() => container.get(a)).toThrow('has been disposed of')
  })

  test('one failure does not stop the rest', async () => {
    const [dispose, error] = [vi.fn(), new Error('stuck')]
    const container = createContainer()
      .value(a, 1, { dispose })
      .value(b, 2, { dispose: () => Promise.reject(error) })
    await container.start()
    await expect(container.dispose()).rejects.toMatchObject({
      message: 'Could not dispose of b',
      errors: [error],
    })
    expect(dispose).toHaveBeenCalledWith(1)
  })

  test('what is still being made, or fails in init, is released too', async () => {
    const dispose = vi.fn()
    const container = createContainer().factory(a, async () => 1, {
      dispose,
      init: () => Promise.reject(new Error('no')),
    })
    const making = Promise.allSettled([container.resolve(a)])
    await container.dispose()
    expect(dispose).toHaveBeenCalledExactlyOnceWith(1)
    await making
  })

  test("neither a scope nor a child releases what a parent's singleton holds", async () => {
    const dispose = vi.fn()
    let count = 0
    const parent = createContainer()
      .factory(a, () => ++count, { lifetime: 'transient', dispose })
      .factory(b, (held) => [held], { inject: [a] })
    const child = parent.createChild()
    const scope = child.createScope()
    expect([scope.get(b), scope.get(a), child.get(a)]).toEqual([[1], 2, 3])
    for (const each of [scope, child, parent]) await each.dispose()
    expect(dispose.mock.calls).toEqual([[2], [3], [1]])
  })
})
