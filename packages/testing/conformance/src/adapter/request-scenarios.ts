import type { HttpErrorInterface } from '@tenon/message-interface'
import { createForeignResponse } from '../foreign/response.ts'
import { isStream, sampleBytes } from '../kit/bodies.ts'
import { equal } from '../kit/check.ts'
import { show } from '../kit/show.ts'
import { report, type Scenarios } from './scenario.ts'

const post = { method: 'POST' }

export const requestScenarios: Scenarios = {
  'request: has the method that was sent': {
    serve: ({ method }) => report(method),
    async drive(client) {
      for (const method of ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'PROPFIND']) {
        equal('the method', await client.ask('/', { method }), method)
      }
    },
  },

  'request: has the URL that was sent, even with a broken escape': {
    serve: ({ url, path, query }) => report([new URL(url).href, path, [...query]]),
    async drive(client) {
      const host = 'claimed.test:8080'
      for (const target of [
        '/',
        '/a%2Fb/caf%C3%A9?a=1&a=%26+',
        '//a//b/',
        '/a/../b',
        '/100%',
        '/%E0%A4?%',
      ]) {
        const { href, pathname, searchParams } = new URL(`http://${host}${target}`)
        const found = await client.ask(target, { headers: { host } })
        equal(`url, path and query for ${target}`, found, [href, pathname, [...searchParams]])
      }
    },
  },

  'request: has the headers and cookies that were sent': {
    serve: ({ headers, cookies }) =>
      report(
        [
          headers.get('X-MIXED'),
          headers.get('x-twice'),
          [...headers].filter(([name]) => name === 'x-mixed'),
          [...cookies],
        ].flat(2),
      ),
    async drive(client) {
      const headers = { 'X-Mixed': 'Case', 'x-twice': ['2', '1'], cookie: 'a=%C3%A9; b=2' }
      const expected = ['Case', '2, 1', 'x-mixed', 'Case', 'a', 'é', 'b', '2']
      equal(
        'get, a repeated header, iteration and cookies',
        await client.ask('/', { headers }),
        expected,
      )
    },
  },

  'request lines: repeated ones stay apart': {
    serve: ({ headers }) => report(headers.getAll('x-twice')),
    async drive(client) {
      const lines = ['2, 3', '1']
      equal('getAll', await client.ask('/', { headers: { 'x-twice': lines } }), lines)
    },
  },

  'upload: arrives byte for byte, with a length or in chunks': {
    serve: async (request) => createForeignResponse(await request.bytes()),
    async drive(client) {
      for (const body of [sampleBytes(300_000), new Uint8Array()]) {
        equal('a body with a length', (await client.send('/', { ...post, body })).bytes, body)
        const chunked = { ...post, body, headers: { 'transfer-encoding': 'chunked' } }
        equal('a chunked body', (await client.send('/', chunked)).bytes, body)
      }
    },
  },

  'upload: reaches the handler before it has ended': {
    async serve({ body }, notes) {
      let length = 0
      if (isStream(body)) {
        for await (const chunk of body) notes.values['length'] = length += chunk.length
      }
      return report(length)
    },
    async drive(client) {
      const call = client.open('/', post)
      call.outgoing.write('first')
      await client.noted('the bytes read while the client still sends', 'length', 5)
      call.outgoing.end('last')
      equal('the bytes read in all', (await call.whole()).text, '9')
    },
  },

  'upload: one that is cut short is a 400 for its reader': {
    async serve(request, notes) {
      notes.values['begun'] = true
      const reading = request.bytes().then(
        ({ length }) => notes.add('ends', `a whole body of ${length} bytes`),
        (error: Partial<HttpErrorInterface>) => notes.add('ends', error.status ?? show(error)),
      )
      request.context.waitUntil(reading)
      await reading
      return report(null)
    },
    async drive(client) {
      const { outgoing } = client.open('/', { ...post, headers: { 'content-length': '1000' } })
      outgoing.write('half')
      await client.noted('whether the handler has begun', 'begun')
      outgoing.destroy()
      await client.noted('the status that bytes() rejected with', 'ends', [400])
    },
  },

  'upload: one over the limit gets a 413 that the client can read': {
    serve: async (request) => report((await request.bytes({ limit: 50_000 })).length),
    async drive(client) {
      const { status } = await client.send('/', { ...post, body: new Uint8Array(1_000_000) })
      equal('the status', status, 413)
    },
  },

  'upload: one that is left unread stalls neither the answer nor the next request': {
    async serve({ body, path }) {
      if (isStream(body) && path === '/cancelled') await body.cancel()
      if (isStream(body) && path === '/begun') await body[Symbol.asyncIterator]().next()
      return report(path)
    },
    async drive(client) {
      for (const path of ['/ignored', '/cancelled', '/begun']) {
        equal(
          'the answer',
          await client.ask(path, { ...post, body: new Uint8Array(200_000) }),
          path,
        )
        equal(`the answer after ${path}`, await client.ask('/next'), '/next')
      }
    },
  },

  'body of a GET: arrives like any other': {
    serve: async (request) => report(await request.text()),
    async drive(client) {
      const sending = { body: 'query', headers: { 'content-length': '5' } }
      equal('the body', await client.ask('/', sending), 'query')
    },
  },
}
