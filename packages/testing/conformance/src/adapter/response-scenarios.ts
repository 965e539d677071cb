import type { Body } from '@tenon/message-interface'
import { createForeignResponse } from '../foreign/response.ts'
import { encode, sampleBytes } from '../kit/bodies.ts'
import { check, equal, fails } from '../kit/check.ts'
import { pause } from '../kit/trial.ts'
import { report, type Scenario, type Scenarios } from './scenario.ts'

const statuses = (...all: number[]): Scenario => ({
  serve: ({ path }) => createForeignResponse('a', { status: Number(path.slice(1)) }),
  async drive(client) {
    for (const status of all) equal('the status', (await client.send(`/${status}`)).status, status)
  },
})

const secret = 'Failed, as this test intends'

/** Far more than the buffers between a server and a client on one machine hold. */
const floodBytes = 128 * 2 ** 20

export const responseScenarios: Scenarios = {
  'response: has its status': statuses(200, 201, 302, 404, 418, 599),

  'status above 599: is sent too': statuses(600, 999),

  'response: has its headers, and each cookie on a line of its own': {
    serve: () =>
      createForeignResponse('a', { headers: { 'X-Twice': ['2', '1'], 'content-type': 'text/x-a' } })
        .withAddedHeader('set-cookie', 'a=1; Expires=Tue, 02 Oct 2096 07:06:40 GMT')
        .withAddedHeader('set-cookie', 'b=2'),
    async drive(client) {
      const { headers } = await client.send()
      equal(
        'two headers',
        [headers.get('x-twice'), headers.get('content-type')],
        ['2, 1', 'text/x-a'],
      )
      const cookies = ['a=1; Expires=Tue, 02 Oct 2096 07:06:40 GMT', 'b=2']
      equal('the Set-Cookie lines', headers.getAll('set-cookie'), cookies)
    },
  },

  'Latin-1: a header value is one byte a character, both ways': {
    serve: ({ headers }) => report([headers.get('x-name'), 'é']).withHeader('x-name', 'Zoë'),
    async drive(client) {
      const { headers, text } = await client.send('/', { headers: { 'x-name': 'Noël' } })
      equal("the request's header, and a body beside it", JSON.parse(text), ['Noël', 'é'])
      equal("the response's header", headers.get('x-name'), 'Zoë')
    },
  },

  'response: has its body byte for byte, of any kind': {
    serve({ path }, notes) {
      const bytes = sampleBytes(300_000)
      const bodies: Record<string, Body> = {
        '/text': '\ufeffGrüße 😀',
        '/bytes': bytes.subarray(10, 200_000),
        '/stream': notes.body([bytes.slice(0, 10), '', bytes.slice(10)]),
        '/empty-stream': notes.body([]),
      }
      return createForeignResponse(bodies[path])
    },
    async drive(client) {
      const bytes = sampleBytes(300_000)
      const expected = {
        '/none': encode(''),
        '/text': encode('\ufeffGrüße 😀'),
        '/bytes': bytes.slice(10, 200_000),
        '/stream': bytes,
        '/empty-stream': encode(''),
      }
      for (const [path, body] of Object.entries(expected)) {
        equal(`the body of ${path}`, (await client.send(path)).bytes, body)
      }
    },
  },

  'response: a body that is encoded already stays as it is': {
    serve: () =>
      createForeignResponse(sampleBytes(2000), { headers: { 'content-encoding': 'gzip' } }),
    async drive(client) {
      const { headers, bytes } = await client.send('/', { headers: { 'accept-encoding': 'gzip' } })
      equal(
        'Content-Encoding and the body',
        [headers.get('content-encoding'), bytes],
        ['gzip', sampleBytes(2000)],
      )
    },
  },

  'stream: a chunk is sent before the next one is ready': {
    serve: (_, notes) => createForeignResponse(notes.body(notes.twoSteps())),
    async drive(client) {
      const call = client.start()
      equal('the first chunk', await call.firstChunk(), 'first')
      await client.say('go')
      equal('the whole body', (await call.whole()).text, 'firstlast')
    },
  },

  'stream: is read no faster than the client takes it': {
    serve(_, notes) {
      function* flood(): Generator<Uint8Array> {
        for (let sent = 65_536; sent <= floodBytes; sent += 65_536) {
          notes.values['sent'] = sent
          yield new Uint8Array(65_536)
        }
      }
      return createForeignResponse(notes.body(flood()))
    },
    async drive(client) {
      const call = client.start()
      await call.head()
      let [before, sent]: unknown[] = [0]
      while (before !== sent) {
        await pause(100)
        ;[before, sent] = [sent, (await client.notes())['sent']]
      }
      call.outgoing.destroy()
      check(
        sent !== floodBytes,
        'the bytes read for a client that takes none',
        'a few MB at most',
        sent,
      )
    },
  },

  'stream: one that fails never looks whole to the client': {
    serve: (_, notes) => createForeignResponse(notes.body(notes.twoSteps(new Error(secret)))),
    async drive(client) {
      const call = client.start()
      await call.firstChunk()
      await client.say('go')
      await fails('reading the body', async () => (await call.whole()).text)
    },
  },

  'errors: a throw or a rejection is a 500 that gives nothing away': {
    serve({ path }) {
      if (path === '/throw') throw new Error(secret)
      return Promise.reject(path === '/reject' ? new Error(secret) : undefined)
    },
    async drive(client) {
      for (const path of ['/throw', '/reject', '/reject-with-nothing']) {
        const { status, text } = await client.send(path)
        equal(`the status for ${path}`, status, 500)
        check(!text.includes(secret), `the body for ${path}`, "none of the error's message", text)
      }
    },
  },

  'errors: an HTTP error is known by its shape': {
    serve() {
      throw Object.assign(new Error('Slow down'), { status: 429, headers: { 'retry-after': '5' } })
    },
    async drive(client) {
      const { status, headers } = await client.send()
      equal('the status and Retry-After', [status, headers.get('retry-after')], [429, '5'])
    },
  },

  'handler: is prepared before the first request': {
    serve: (_, notes) => report(notes.values['prepared']),
    async drive(client) {
      equal('whether prepare was called', await client.ask(), true)
    },
  },
}
