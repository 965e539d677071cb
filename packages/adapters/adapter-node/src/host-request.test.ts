import { once } from 'node:events'
import { createServer } from 'node:http'
import { PassThrough } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { json } from '@tenon/message'
import express from 'express'
import fastify from 'fastify'
import { expect, onTestFinished, test, vi } from 'vitest'
import { toNodeListener } from './index.ts'

async function post(host, body, headers) {
  const errors = []
  const listener = toNodeListener(
    async (request) =>
      json({ text: await request.text(), length: request.headers.get('content-length') }),
    { logger: { error: (_, { error }) => errors.push(error.message) } },
  )
  const server = createServer(host(listener)).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close())
  await once(server, 'listening')
  const url = `http://127.0.0.1:${server.address().port}`
  const response = await fetch(url, { method: 'POST', body, headers })
  return response.ok ? response.json() : errors
}

const after = (parser) => (listener) => express().use(parser, listener)
const form = 'application/x-www-form-urlencoded'

test.each([
  ['JSON', express.json(), 'application/json', '{ "a": "é" }', '{"a":"é"}'],
  ['a form', express.urlencoded(), form, 'a=1&a=2&b=%C3%A9', 'a=1&a=2&b=%C3%A9'],
  ['a nested form', express.urlencoded({ extended: true }), form, 'a[0][b]=1', 'a%5B0%5D%5Bb%5D=1'],
  ['Latin-1 text', express.text(), 'text/plain; charset=latin1', Buffer.from([0xe9]), 'é'],
  ['bytes', express.raw(), 'application/octet-stream', 'é', 'é'],
])('%s that a parser has read reaches the handler', async (_, parser, type, sent, text) => {
  const expected = { text, length: String(Buffer.byteLength(text)) }
  expect(await post(after(parser), sent, { 'content-type': type })).toEqual(expected)
  const compressed = { 'content-type': type, 'content-encoding': 'gzip' }
  expect(await post(after(parser), gzipSync(sent), compressed)).toEqual(expected)
})

test('a body that the host plays again is read from there', async () => {
  const replaying = (listener) => async (req, res) => {
    const replay = new PassThrough().end(await buffer(req))
    const on = req.on.bind(req)
    req.read = replay.read.bind(replay)
    req.on = (name, call) =>
      ['data', 'end'].includes(name) ? replay.on(name, call) : on(name, call)
    Object.defineProperty(req, 'body', { get: () => JSON.parse('{ broken') })
    listener(req, res)
  }
  expect(await post(replaying, '{ broken')).toEqual({ text: '{ broken', length: '8' })
})

test('a body that the host has read and dropped is an error, and not an empty one', async () => {
  const dropping = (listener) => (req, res) => req.resume().on('end', () => listener(req, res))
  expect(await post(dropping, 'lost')).toEqual([expect.stringContaining('kept none of it')])
})

test('an unread body on a socket that the host has made up leaves nothing to throw later', async () => {
  const listener = toNodeListener(() => json('unread'))
  const host = fastify().addHook('onRequest', (request, reply) => {
    reply.hijack()
    listener(request.raw, reply.raw)
  })
  await host.ready()
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  onTestFinished(() => void vi.useRealTimers())
  const { body } = await host.inject({ method: 'POST', url: '/', payload: 'sent' })
  expect(body).toBe('"unread"')
  for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate)
  expect(() => vi.runAllTimers()).not.toThrow()
})
