import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, onTestFinished, test } from 'vitest'

const folder = await mkdtemp(join(tmpdir(), 'tenon-sessions-'))
afterAll(() => rm(folder, { recursive: true, maxRetries: 5 }))

async function startServer(leaseMs: number) {
  const child = fork(join(import.meta.dirname, 'test-support/server.js'), [folder, `${leaseMs}`], {
    execArgv: [],
  })
  onTestFinished(() => void child.kill())
  const [url] = await once(child, 'message')
  return (path: string, cookie = '') =>
    fetch(new URL(path, url), { method: 'POST', headers: { cookie } })
}

const cookieOf = (response: Response) => response.headers.get('set-cookie')!.split(';')[0]

test('200 parallel increments from two processes lose none', async () => {
  const servers = await Promise.all([startServer(50_000), startServer(50_000)])
  const cookie = cookieOf(await servers[0]('/count'))
  const counts = await Promise.all(
    Array.from({ length: 200 }, async (_, index) => {
      const response = await servers[index % 2]!('/count', cookie)
      return Number(await response.text())
    }),
  )
  expect(counts.toSorted((a, b) => a - b)).toEqual(Array.from(counts, (_, index) => index + 2))
})

test('the lock of a killed process ends with its lease', async () => {
  const [doomed, survivor] = await Promise.all([startServer(300), startServer(50_000)])
  const cookie = cookieOf(await survivor('/count'))
  await expect(doomed('/crash', cookie)).rejects.toThrow('fetch failed')
  expect(await (await survivor('/count', cookie)).text()).toBe('2')
})
