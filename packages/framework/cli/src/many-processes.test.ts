import { get } from 'node:http'
import { text as readText } from 'node:stream/consumers'
import { serve } from '@tenon/adapter-node'
import { text } from '@tenon/message'
import { expect, onTestFinished, test } from 'vitest'
import {
  freePort,
  patiently,
  redisServer,
  startRedis,
} from '../../../stores/redis/src/test-support/redis-server.ts'
import { folderOf, startTenon } from './test-support/tenon-process.ts'

/** Each on a connection of its own, and to one host name, as from a load balancer. */
const read = (url: string) =>
  new Promise<string>((resolve, reject) => {
    const options = { agent: false, headers: { host: 'site.test' } }
    get(url, options, (response) => resolve(readText(response))).on('error', reject)
  })

test('tenon serve --workers serves, restarts on SIGHUP and stops on SIGTERM', async () => {
  const site = folderOf({ 'index.html': 'home' })
  const { child, output, address, exited } = startTenon(['serve', site, '--workers', '2'])
  const url = await address()
  expect(await read(url)).toBe('home')
  child.kill('SIGHUP')
  await expect.poll(() => output.stdout, patiently).toContain('The workers have restarted')
  expect(await read(url)).toBe('home')
  child.kill('SIGTERM')
  const { code, stdout, stderr } = await exited
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  expect(stdout).toContain(`Workers: 2. To restart them: kill -HUP ${child.pid}\n`)
  expect(stdout.match(/Serving|200 GET|Stopping/g)?.sort()).toEqual([
    '200 GET',
    '200 GET',
    'Serving',
    'Stopping',
  ])
})

test.skipIf(!redisServer)('proxies share a Redis, and carry on without it', async () => {
  const redis = await startRedis()
  onTestFinished(redis.stop)
  let calls = 0
  const headers = { 'cache-control': 'max-age=600' }
  const origin = await serve(() => text(`call ${++calls}`, { headers }), { port: 0 })
  onTestFinished(() => origin.close())
  const args = ['proxy', origin.url, '--redis', redis.url, '--redis-prefix', 'site:']
  const [one, many] = [startTenon(args), startTenon([...args, '--workers', '2'])]
  const urls = [await one.address(), await many.address()]

  const pages = await Promise.all([...urls, ...urls, ...urls].map(read))
  expect(new Set(pages)).toEqual(new Set(['call 1']))
  expect(await redis.command('KEYS', 'site:v1:cache:*')).toHaveLength(1)
  await redis.kill()
  expect(await read(urls[0]!)).toBe('call 2')
  await expect
    .poll(() => one.output.stderr)
    .toContain(`tenon: Lost Redis at 127.0.0.1:${redis.port};`)
  await redis.start()
  for (const url of urls) await expect.poll(() => read(url), patiently).toBe('call 1')
  for (const { child } of [one, many]) child.kill('SIGTERM')
  expect([(await one.exited).code, (await many.exited).code]).toEqual([0, 0])
})

test.each([
  ['serve --workers many', 2, 'must be a whole number or "auto"'],
  ['serve --workers 0', 2, 'from 1 to 1024'],
  ['serve --workers AUTO --port TAKEN', 1, 'is already in use'],
  ['proxy TAKEN --redis 127.0.0.1:FREE', 2, 'The Redis URL is not valid'],
  ['proxy TAKEN --redis redis://127.0.0.1:FREE', 1, 'Cannot connect to Redis at 127.0.0.1:'],
  ['proxy TAKEN --redis redis://127.0.0.1:FREE --cache-dir a', 2, 'keep one'],
  ['proxy TAKEN --redis redis://127.0.0.1:FREE --cache-size 1MB', 2, 'maxmemory'],
  ['proxy TAKEN --redis-prefix a:', 2, 'add --redis URL'],
])('"tenon %s" fails in one line', async (line, code, message) => {
  const taken = await serve(() => text(''), { port: 0 })
  onTestFinished(() => taken.close())
  const args = line.replace('TAKEN', `${taken.port}`).replace('FREE', `${await freePort()}`)
  const result = await startTenon(args.split(' '), { cwd: folderOf({}) }).exited
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringMatching(/^tenon: .*\n$/) })
  expect(result.stderr).toContain(message)
})
