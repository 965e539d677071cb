import type { Body, ResponseInterface } from '@tenon/message-interface'
import { createForeignResponse } from '../foreign/response.ts'
import { encode } from '../kit/bodies.ts'
import { equal } from '../kit/check.ts'
import type { Client } from './client.ts'
import { type Notes, type Scenario, type Scenarios } from './scenario.ts'

const stating = (length: number, body: Body, status = 200): ResponseInterface =>
  createForeignResponse(body, { status, headers: { 'content-length': String(length) } })

/** For each path: the response, and the `Content-Length` that it must get. */
function lengths(
  method: string,
  paths: Record<string, [(notes: Notes) => ResponseInterface, number]>,
): Scenario {
  return {
    serve: ({ path }, notes) => paths[path]![0](notes),
    async drive(client) {
      for (const [path, [, length]] of Object.entries(paths)) {
        const { headers } = await client.send(path, { method })
        equal(`Content-Length for ${method} ${path}`, headers.getAll('content-length'), [
          String(length),
        ])
      }
    },
  }
}

const bodiless = [
  ['HEAD', 200],
  ['GET', 204],
  ['GET', 205],
  ['GET', 304],
] as const

async function interimResponses(client: Client): Promise<unknown[]> {
  const interim: unknown[] = []
  const call = client.start()
  call.outgoing.on('information', ({ statusCode, headers }) =>
    interim.push([statusCode, headers['link']]),
  )
  equal('the final body', (await call.whole()).text, 'final')
  return interim
}

const link = '</a.css>; rel=preload; as=style'

const serveHints: Scenario['serve'] = ({ context }, notes) => {
  context.sendInformational(103, { link })
  async function* body(): AsyncGenerator<string> {
    yield 'fin'
    // The first chunk may wait for the second, but not for a timer.
    await new Promise((resolve) => setTimeout(resolve, 5))
    context.sendInformational(103, { link: '</late.css>; rel=preload' })
    yield 'al'
  }
  return createForeignResponse(notes.body(body()))
}

const serveTrailers: Scenario['serve'] = ({ path }, notes) => {
  let chunks = 0
  function* body(): Generator<string> {
    for (; chunks < 2; chunks++) yield 'a'
  }
  const trailers = async (): Promise<Record<string, string>> => ({ 'x-chunks': String(chunks) })
  return createForeignResponse(path === '/text' ? 'aa' : notes.body(body()), { trailers })
}

export const framingScenarios: Scenarios = {
  'length: is that of text or bytes': lengths('GET', {
    '/text': [() => createForeignResponse('é😀'), 6],
    '/bytes': [() => createForeignResponse(encode('abc')), 3],
  }),

  'length: a header left from an earlier body does not count': lengths('GET', {
    '/stale-header': [() => stating(2, 'abcd'), 4],
    '/stale-header-and-no-body': [() => stating(2, null), 0],
  }),

  'length of a stream: is its size, or else what the header says': lengths('GET', {
    '/size': [(notes) => stating(9, notes.body(['ab', 'c'], 3)), 3],
    '/header': [(notes) => stating(3, notes.body(['ab', 'c'])), 3],
  }),

  'length for HEAD: is that of the body, or else what the header says': lengths('HEAD', {
    '/text': [() => createForeignResponse('é😀'), 6],
    '/size': [(notes) => createForeignResponse(notes.body(['abc'], 3)), 3],
    '/header': [() => stating(1234, null), 1234],
  }),

  'no body: none is sent for HEAD, 204, 205 and 304': {
    serve: ({ path }) => createForeignResponse('unwanted', { status: Number(path.slice(1)) }),
    async drive(client) {
      for (const [method, status] of bodiless) {
        equal('the status', (await client.send(`/${status}`, { method })).status, status)
        const rest = await client.bytesAfterHead(method, `/${status}`)
        // A 205 may be chunked, with no chunk.
        equal(
          `what follows the head of a ${status} to ${method}`,
          rest.replace(/^0\r\n\r\n$/, ''),
          '',
        )
      }
    },
  },

  'no body: a stream that is not sent is cancelled, not drained': {
    serve({ path }, notes) {
      notes.values['cancelled'] = false
      return createForeignResponse(notes.body(notes.twoSteps()), { status: Number(path.slice(1)) })
    },
    async drive(client) {
      for (const [method, status] of bodiless) {
        await client.send(`/${status}`, { method })
        await client.noted(
          `whether the body of a ${status} to ${method} was cancelled`,
          'cancelled',
        )
      }
    },
  },

  'extras: trailers do no harm, sent or not': {
    serve: serveTrailers,
    async drive(client) {
      for (const path of ['/text', '/stream'])
        equal(`the body of ${path}`, (await client.send(path)).text, 'aa')
    },
  },

  'extras: an interim response does no harm, sent or not, even too late': {
    serve: serveHints,
    async drive(client) {
      await interimResponses(client)
    },
  },

  'trailers: are made after the last chunk, and sent': {
    serve: serveTrailers,
    async drive(client) {
      const headers = { te: 'trailers' }
      equal(
        'the trailers',
        [...(await client.send('/stream', { headers })).trailers],
        [['x-chunks', '2']],
      )
    },
  },

  'interim responses: are sent before the final one': {
    serve: serveHints,
    async drive(client) {
      equal('the interim responses', await interimResponses(client), [[103, link]])
    },
  },
}
