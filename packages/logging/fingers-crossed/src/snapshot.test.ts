import { runInNewContext } from 'node:vm'
import { jsonFormatter } from '@tenon/logger'
import type { LogContext, LogRecord } from '@tenon/logger-interface'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fail, setUp } from './test-support/set-up.ts'

/** The text of a record when it is logged, and when it is written after `change`. */
function beforeAndAfter(context: LogContext, change = () => {}) {
  const { handler, records } = setUp()
  const record: LogRecord = { level: 'debug', message: 'm', context, channel: 'app', time: 0 }
  const before = jsonFormatter().format(record)
  handler.handle(record)
  change()
  handler.activate()
  return { before, after: jsonFormatter().format(records[0]!), kept: records[0]!.context }
}

test('later changes do not show, whatever holds the value', () => {
  class Account {
    #balance = 1
    hash = 'left out'
    spend = () => this.#balance--
    toJSON() {
      return { balance: this.#balance }
    }
  }
  class Cart {
    items = ['tea']
  }
  const item = { state: 'open' }
  const context = {
    count: 1,
    list: [item],
    map: new Map([['k', item]]),
    set: new Set([item]),
    date: new Date(0),
    url: new URL('http://a.test/'),
    headers: new Headers({ a: '1' }),
    query: new URLSearchParams('a=1'),
    bytes: Buffer.from('a'),
    account: new Account(),
    cart: new Cart(),
    error: Object.assign(new TypeError('first', { cause: item }), { item }),
    far: runInNewContext('new RangeError("far")'),
    abort: AbortSignal.abort().reason,
    request: new Request('http://a.test/?token=1'),
  }
  const { before, after, kept } = beforeAndAfter(context, () => {
    context.count++
    item.state = 'changed'
    context.date.setTime(5)
    context.url.pathname = '/changed'
    context.headers.set('a', '2')
    context.query.set('a', '2')
    context.bytes.fill(0)
    context.account.spend()
    context.cart.items.pop()
    context.error.message = context.far.message = 'changed'
  })
  expect(after).toBe(before)
  expect(kept['error']).toBeInstanceOf(TypeError)
  expect(kept['bytes']).toEqual(Buffer.from('a'))
})

test('nor do they in a collection with hidden state', () => {
  const form = new FormData()
  form.append('tag', 'a')
  form.append('tag', 'b')
  const { before, after } = beforeAndAfter({ form }, () => form.set('tag', 'changed'))
  expect(after).toBe(before)
})

test('buffering changes nothing in how a value is written', () => {
  const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true }
  fc.assert(
    fc.property(fc.anything({ ...kinds, withTypedArray: true, maxDepth: 3 }), (value) => {
      const { before, after } = beforeAndAfter({ value })
      expect(after).toBe(before)
    }),
  )
})

test('cycles and throwing getters are written as without a buffer', () => {
  const cycle: Record<string, unknown> = { a: 1 }
  cycle['self'] = [cycle]
  const getter = Object.defineProperty({ cycle }, 'bad', { get: fail, enumerable: true })
  for (const context of [getter, { getter }, JSON.parse('{"__proto__":{"__proto__":1}}')]) {
    const { before, after } = beforeAndAfter(context)
    expect(after).toBe(before)
  }
})

test('the copy of a huge value is bounded, and says what it lacks', () => {
  let reads = 0
  const endless = (): object => {
    const property = { enumerable: true, get: () => (reads++, endless()) }
    return Object.defineProperties({}, { left: property, right: property })
  }
  const { logger, records } = setUp()
  const list = Array.from({ length: 100_000 }, () => 0)
  logger.debug('m', { list, tree: endless(), error: new Error('kept') })
  logger.error('!')
  expect(reads).toBeLessThanOrEqual(5000)
  expect(records[0]!.context).toMatchObject({
    list: [...list.slice(0, 999), '[99001 more]'],
    error: { message: 'kept' },
  })
})

test('40 levels and 64 KiB of bytes are copied, and no more', () => {
  const kept = (value: unknown) => beforeAndAfter({ value }).kept['value']
  const nested = (levels: number) => JSON.parse('['.repeat(levels) + ']'.repeat(levels))
  expect(kept(nested(40))).toEqual(nested(40))
  expect(JSON.stringify(kept(nested(41)))).toContain('[too deep]')
  expect(kept(new Uint8Array(65_536))).toHaveLength(65_536)
  expect(kept(new Uint8Array(65_537))).toBe('[Uint8Array of 65537 bytes]')
})
