import { readFileSync } from 'node:fs'
import { createRequest, createResponse } from '@tenon/message'
import { readBody } from '@tenon/message/middleware'
import fc from 'fast-check'
import { beforeEach, describe, expect, test } from 'vitest'
import { servedFrom } from '../../../middleware/http-cache/src/test-support/stored-purges.ts'
import { redisKeyValue, redisStore } from './index.ts'
import { sharedRedis } from './test-support/connections.ts'
import { redisServer } from './test-support/redis-server.ts'

const readFixture = (name: string): string[][] =>
  JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'))
const fixture = readFixture('version-1')
const [, cacheKey = '', ...fields] = fixture[0]!
const timing = { requestTime: 1000, responseTime: 1200 }
const page = (language: string, more = {}) =>
  createRequest('https://example.com/caf%C3%A9', {
    headers: { 'accept-language': language, ...more },
  })
const headersIn = (language: string): [string, string][] => [
  ['vary', 'Accept-Language, Cookie'],
  ['content-language', language],
]

describe.skipIf(!redisServer)('format 1', () => {
  const { redis } = sharedRedis()
  beforeEach(() => run('FLUSHALL'))

  const run = (...args: (string | Buffer)[]) =>
    redis.evaluate('return redis.call(unpack(ARGV))', [], args)
  const load = (commands = fixture) =>
    Promise.all(commands.map((args) => run(...args.map((arg) => Buffer.from(arg)))))
  const write = (language: string, body: string) =>
    redisStore(redis).write(
      page(language),
      createResponse(body, { headers: headersIn(language) }),
      timing,
    )

  async function read(request) {
    const entry = await redisStore(redis).lookup(request)
    if (entry === undefined) return undefined
    const { response, ...rest } = entry
    const body = Buffer.from(await readBody(response.body)).toString()
    return { status: response.status, headers: [...response.headers], body, ...rest }
  }

  /** Every key with its content, but for the token of a lock, which is random. */
  async function dump() {
    const keys = ((await run('KEYS', '*')) as Buffer[]).map(String).sort()
    const content = async (key: string) => {
      if (key.includes(':lock:')) return /^[\da-f-]{36}$/.test(String(await run('GET', key)))
      if (key.includes(':kv:')) return run('GET', key)
      const names = ((await run('HKEYS', key)) as Buffer[]).map(String).sort()
      return [names, ((await run('HMGET', key, ...names)) as Buffer[]).map(String)]
    }
    return Promise.all(keys.map(async (key) => [key, await content(key)]))
  }

  test('opens, whole', async () => {
    await load()
    const common = { status: 200, timing }
    expect([await read(page('de, en;q=0.5')), await read(page('en'))]).toEqual([
      { ...common, headers: headersIn('de'), body: 'Hallo', invalidated: true },
      { ...common, headers: headersIn('en'), body: 'Hello', invalidated: false },
    ])
    expect(await read(page('en', { cookie: 'a=1' }))).toBeUndefined()
    expect(await redisStore(redis).isLocked(page('de'))).toBe(true)
    const values = redisKeyValue(redis)
    expect(await values.get('greeting')).toBe('grüß dich')
    expect(await values.get('half')).toBe('\ud83d')
    expect(await values.increment('visits', 1000)).toEqual({ count: 42, ttl: Infinity })
  })

  test('has purges that still apply, to older pages only', async () => {
    await load(readFixture('purges-version-1'))
    expect(await servedFrom(redisStore(redis))).toEqual(['/kept', '/docs/new'])
  })

  test('is what the stores write', async () => {
    await write('de', 'Hallo')
    await redisStore(redis).invalidate(page('de'))
    await write('en', 'Hello')
    await redisStore(redis).lock(page('de'))
    const values = { greeting: 'grüß dich', visits: '41', half: '\ud83d' }
    for (const [key, value] of Object.entries(values)) await redisKeyValue(redis).set(key, value)
    const written = await dump()
    await run('FLUSHALL')
    await load()
    expect(written).toEqual(await dump())
  })

  test('leaves the keys of another version alone', async () => {
    await load(
      fixture.map(([name, key, ...rest]) => [name!, key!.replace(':v1:', ':v2:'), ...rest]),
    )
    const before = await dump()
    expect(await read(page('en'))).toBeUndefined()
    await write('en', 'Other')
    await redisStore(redis).purge(page('en').url)
    await redisStore(redis).cleanup()
    expect(await redisKeyValue(redis).delete('greeting')).toBe(false)
    expect(await dump()).toEqual(before)
  })

  test('a variant that is cut short or overwritten is a miss, and the next write mends it', async () => {
    const wrong = ['null', '1', '[1]', '{"status":200,"headers":[],"size":5}']
    for (const name of ['2:vary', '2:head', '2:body']) {
      const sound = fields[fields.indexOf(name) + 1]!
      const cuts = Array.from({ length: sound.length }, (_, length) => sound.slice(0, length))
      for (const value of [...cuts, ...wrong]) {
        await load([['DEL', cacheKey], fixture[0]!, ['HSET', cacheKey, name, value]])
        const damaged = await Promise.all([read(page('en')), read(page('de'))])
        expect(damaged, `${name} ${value}`).toMatchObject([undefined, { body: 'Hallo' }])
        await write('en', 'New')
        const mended = await Promise.all([read(page('en')), run('HEXISTS', cacheKey, name)])
        expect(mended, `${name} ${value}`).toMatchObject([{ body: 'New' }, 0])
      }
    }
  })

  test('any bytes under a key are a value or a clear error', async () => {
    const store = redisKeyValue(redis)
    await fc.assert(
      fc.asyncProperty(fc.oneof(fc.string(), fc.json()), async (text) => {
        await run('SET', 'tenon:v1:kv:a', Buffer.concat([Buffer.of(0xff), Buffer.from(text)]))
        const outcome = await Promise.resolve(store.get('a')).then((it) => typeof it, String)
        expect(outcome).toMatch(/^string$|A value in Redis is damaged/)
        await expect(store.increment('a', 1000)).rejects.toThrow('holds no count')
      }),
    )
  })

  test('a count of 15 digits is the longest', async () => {
    const store = redisKeyValue(redis)
    await store.set('a', '9'.repeat(15))
    expect((await store.increment('a', 1000)).count).toBe(1e15)
    await expect(store.increment('a', 1000)).rejects.toThrow('holds no count')
  })
})
