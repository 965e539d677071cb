// The requests that are not load: checks of a server's response, and logins.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { type IncomingMessage, request } from 'node:http'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Exchange } from './exchanges.ts'

const loginsAtOnce = 25

async function send(url: string, headers: Record<string, string> = {}, body?: string) {
  const sent = request(url, { method: body === undefined ? 'GET' : 'POST', headers }).end(body)
  const [response] = (await once(sent, 'response')) as [IncomingMessage]
  return { status: response.statusCode, headers: response.headers, body: await text(response) }
}

export async function checkAnswer(url: string, exchange: Exchange, cookie?: string): Promise<void> {
  const sent = { ...exchange.headers, ...(cookie && { cookie }) }
  const { status, headers, body } = await send(url + exchange.path, sent, exchange.body)
  assert.deepEqual([status, body], [200, exchange.answer])
  for (const [name, pattern] of Object.entries(exchange.answerHeaders ?? {})) {
    const value = String(headers[name] ?? '')
    assert.match(value, pattern, `The header ${name} is "${value}"`)
  }
}

/** Asks once, and leaves a cache the time to store the response. */
export async function prime(url: string, { path, headers, body }: Exchange): Promise<void> {
  await send(url + path, headers, body)
  await sleep(100)
}

/** Starts sessions, and gives their cookies. */
export async function logIn(url: string, count: number): Promise<string[]> {
  const cookies: string[] = []
  while (cookies.length < count) {
    const length = Math.min(loginsAtOnce, count - cookies.length)
    const logins = await Promise.all(Array.from({ length }, () => send(`${url}/login`)))
    cookies.push(...logins.map(({ headers }) => headers['set-cookie']![0]!.split(';')[0]!))
  }
  assert.equal(new Set(cookies).size, count)
  return cookies
}
