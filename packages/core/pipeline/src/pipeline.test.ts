import { createRequest, text } from '@tenon/message'
import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { createPipeline } from './index.ts'

const pass = (request, next) => next.handle(request)
const names = (pipeline) =>
  pipeline
    .list()
    .map(({ name }) => name)
    .join(' ')
const build = (placements) =>
  Object.entries(placements).reduce(
    (pipeline, [name, placement]) => pipeline.use(pass, { name, ...placement }),
    createPipeline(),
  )

describe('running', () => {
  test('functions and objects run as an onion', async () => {
    const steps = []
    const layer = (name) => async (request, next) => {
      steps.push(`${name} in`)
      const response = await next.handle(request)
      steps.push(`${name} out`)
      return response
    }
    const object = {
      inner: layer('b'),
      process(request, next) {
        return this.inner(request, next)
      },
    }
    await createPipeline([layer('a'), object])
      .link(() => (steps.push('handler'), text('')))
      .handle(createRequest())
    expect(steps).toEqual(['a in', 'b in', 'handler', 'b out', 'a out'])
  })

  test('a middleware may answer by itself, with a native Response too, or ask twice', async () => {
    const handler = vi.fn(() => text('inner'))
    expect(
      createPipeline([() => new Response(null, { status: 401 })])
        .link(handler)
        .handle(createRequest()).status,
    ).toBe(401)
    expect(handler).not.toHaveBeenCalled()
    await createPipeline([(request, next) => (next.handle(request), next.handle(request)), pass])
      .link(handler)
      .handle(createRequest())
    expect(handler).toHaveBeenCalledTimes(2)
  })

  test('a synchronous chain stays synchronous, and is linked once', () => {
    const nexts = new Set()
    const inner = createPipeline([(request, next) => (nexts.add(next), next.handle(request)), pass])
    const handler = createPipeline([pass, inner]).link(() => text('now'))
    expect([
      handler.handle(createRequest()).body,
      handler.handle(createRequest()).body,
      nexts.size,
    ]).toEqual(['now', 'now', 1])
  })

  test('a middleware that returns no response is named', () => {
    const run = (middleware) => () =>
      createPipeline([middleware])
        .link(() => text(''))
        .handle(createRequest())
    expect(run(function forgetful() {})).toThrow('The middleware "forgetful" returned nothing')
    expect(
      run(function factory() {
        return { process: pass }
      }),
    ).toThrow('"factory" returned something that is no response')
  })

  test('prepare reaches every middleware and the handler', () => {
    const prepare = vi.fn()
    createPipeline([createPipeline([{ process: pass, prepare }])])
      .link({ handle() {}, prepare })
      .prepare()
    expect(prepare).toHaveBeenCalledTimes(2)
  })
})

describe('order', () => {
  test.each([
    [{ a: {}, b: { priority: 5 }, c: { priority: -1 }, d: {}, e: { priority: 5 } }, 'b e a d c'],
    [{ x: { before: 'b' }, y: { after: 'a', priority: 9 }, a: {}, b: {} }, 'a y x b'],
    [
      { a: {}, x: { after: 'a' }, y: { after: 'a' }, z: { after: 'x' }, w: { before: 'x' } },
      'a w x z y',
    ],
    [{ a: {}, b: {}, x: { after: 'a', before: 'b' } }, 'a x b'],
    [
      {
        a: { priority: 9 },
        x: { position: 0 },
        y: { position: -1 },
        z: { position: 2 },
        b: {},
        w: { after: 'x' },
      },
      'x w z a b y',
    ],
  ])('%j', (placements, expected) => {
    expect(names(build(placements))).toBe(expected)
  })

  test("a middleware's own name and priority count, unless others are given", () => {
    const own = { name: 'own', priority: 3, process: pass }
    const pipeline = createPipeline([pass, () => text(''), own]).use(own, {
      name: 'late',
      priority: -1,
    })
    expect(names(pipeline)).toBe('own pass anonymous late')
  })

  test('neighbours of a shared name go outside the first and inside the last', () => {
    const pipeline = createPipeline([pass, pass])
      .use(pass, { name: 'x', before: 'pass' })
      .use(pass, { name: 'y', after: 'pass' })
    expect(names(pipeline)).toBe('x pass pass y')
  })

  test('what is removed or ignored goes, and its neighbours stay in place', () => {
    const pipeline = build({ a: {}, b: {}, c: {}, x: { after: 'a' } })
      .remove('a')
      .ignore('d')
      .use(pass, { name: 'd' })
    expect(names(pipeline)).toBe('x b c')
    expect(names(pipeline.remove('c').use(pass, { name: 'c', priority: 1 }))).toBe('c x b')
  })

  test('every neighbour rule holds, in whatever order the entries were added', () => {
    const rules = fc.array(fc.tuple(fc.constantFrom('before', 'after', 'priority'), fc.nat()), {
      minLength: 1,
    })
    fc.assert(
      fc.property(rules, fc.boolean(), (list, reversed) => {
        const entries = list.map(([kind, pick], index) => [
          `m${index}`,
          kind === 'priority' || index === 0
            ? { priority: pick % 3 }
            : { [kind]: `m${pick % index}` },
        ])
        const order = names(
          build(Object.fromEntries(reversed ? entries.toReversed() : entries)),
        ).split(' ')
        const broken = entries.filter(
          ([name, { before, after }]) =>
            (before && order.indexOf(name) > order.indexOf(before)) ||
            (after && order.indexOf(name) < order.indexOf(after)),
        )
        expect([order.length, broken]).toEqual([list.length, []])
      }),
    )
  })

  test.each([
    [
      () => build({ auth: {}, x: { after: 'auht' } }).list(),
      '"x" goes after "auht", which is unknown; did you mean "auth"?',
    ],
    [
      () => build({ a: { before: 'b' }, b: { before: 'a' } }).link(pass),
      'cycle or a contradiction: "a" before "b", "b" before "a"',
    ],
    [() => build({ a: { after: 'a' } }).prepare(), 'cycle'],
    [
      () => build({ a: {}, b: {}, x: { after: 'b', before: 'a' } }).list(),
      '"x" before "a", "x" after "b"',
    ],
    [() => build({ a: {} }).remove('b'), 'Cannot remove the middleware "b"'],
    [() => build({ a: {} }).ignore('b').list(), 'Cannot ignore the middleware "b"'],
    [() => build({ a: {} }).use(pass, { name: 'a' }), 'Two middleware are named "a"'],
    [() => build({ a: { priority: '1' } }), 'finite number'],
    [() => build({ a: { position: 0, after: 'b' } }), 'give only one'],
    [() => createPipeline().use('/api', pass), 'use a group or a mount'],
    [() => createPipeline([(req, res, next) => next()]), 'as in Express'],
  ])('a mistake fails at start-up: %#', (make, message) => {
    expect(make).toThrow(message)
  })
})
