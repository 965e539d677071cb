import type { ContextInterface } from '@tenon/message-interface'
import { createForeignResponse } from '../foreign/response.ts'
import { check, equal } from '../kit/check.ts'
import { pause } from '../kit/trial.ts'
import { type Notes, report, type Scenario, type Scenarios } from './scenario.ts'

const intended = (): Error => new Error('Failed, as this test intends')

function noteAbort({ signal }: ContextInterface, notes: Notes): void {
  signal.addEventListener('abort', () => (notes.values['aborted'] = true))
}

/** Notes each outcome as `[aborted, whether it has an error]`. */
function noteOutcome(context: ContextInterface, notes: Notes): void {
  context.onFinish((outcome) => {
    notes.add('outcomes', [outcome.aborted, outcome.error !== undefined])
    outcome.markReported()
  })
}

/** Keeps the handler waiting for `go`, on Workers too, which would end it when the client leaves. */
function waitForGo(context: ContextInterface, notes: Notes): Promise<void> {
  notes.values['begun'] = true
  const waiting = notes.waitFor('go')
  context.waitUntil(waiting.then(() => pause(10)))
  return waiting
}

async function* ticks(notes: Notes): AsyncGenerator<string> {
  for (let count = 0; count < 10_000 && !notes.values['over']; count++) {
    yield 'tick'
    await pause(5)
  }
}

const leavingAStream = (chunks: (notes: Notes) => AsyncIterable<string>): Scenario => ({
  serve({ context }, notes) {
    noteAbort(context, notes)
    noteOutcome(context, notes)
    return createForeignResponse(notes.body(chunks(notes)))
  },
  async drive(client) {
    const call = client.start()
    await call.firstChunk()
    call.outgoing.destroy()
    await client.noted('whether the signal has aborted', 'aborted')
    await client.noted('whether the body was cancelled', 'cancelled')
    await client.noted('aborted, and whether there is an error', 'outcomes', [[true, false]])
  },
})

export const contextScenarios: Scenarios = {
  'context: tells the truth about the connection or nothing, whatever the headers say': {
    serve: ({
      context: { remoteAddress, remotePort, localAddress, localPort, httpVersion, secure },
    }) => report({ remoteAddress, remotePort, localAddress, localPort, httpVersion, secure }),
    async drive(client) {
      const forwarded = {
        forwarded: 'for=192.0.2.1;proto=https',
        'x-forwarded-for': '192.0.2.1',
        'x-forwarded-proto': 'https',
      }
      const call = client.start('/', { headers: forwarded })
      const { socket } = await call.head()
      const truth: Record<string, unknown> = {
        remoteAddress: socket.localAddress,
        remotePort: socket.localPort,
        localAddress: socket.remoteAddress,
        localPort: socket.remotePort,
        httpVersion: '1.1',
      }
      const { secure, ...told } = JSON.parse(
        (await call.whole()).text.replaceAll('::ffff:', ''),
      ) as typeof truth
      equal('secure', secure, false)
      for (const [name, value] of Object.entries(told)) equal(name, value, truth[name])
    },
  },

  'context: startedAt is on the clock of performance.now()': {
    serve: ({ context }) => report([context.startedAt, performance.now()]),
    async drive(client) {
      const [, before] = (await client.ask()) as [number, number]
      const [startedAt, now] = (await client.ask()) as [number, number]
      check(
        startedAt >= before && startedAt <= now,
        'startedAt',
        `a time from ${before} to ${now}`,
        startedAt,
      )
    },
  },

  'signal: stays live after an upload, and after a whole response': {
    async serve(request, notes) {
      noteAbort(request.context, notes)
      await request.text()
      await pause(10)
      return report(request.context.signal.aborted)
    },
    async drive(client) {
      const sending = { method: 'POST', body: 'a', headers: { connection: 'close' } }
      equal('aborted, after the upload', await client.ask('/', sending), false)
      await pause(20)
      equal('aborted, after the response', (await client.notes())['aborted'] === true, false)
    },
  },

  'leaving: in a stream that flows, aborts the signal, cancels the body and is no error':
    leavingAStream(ticks),

  'leaving in silence: aborts the signal while the handler works, and its late body is cancelled': {
    async serve({ context }, notes) {
      noteAbort(context, notes)
      await waitForGo(context, notes)
      return createForeignResponse(notes.body(['late']))
    },
    async drive(client) {
      const { outgoing } = client.start()
      await client.noted('whether the handler has begun', 'begun')
      outgoing.destroy()
      await client.noted('whether the signal has aborted', 'aborted')
      await client.say('go')
      await client.noted('whether the body was cancelled', 'cancelled')
    },
  },

  'leaving in silence: in a stream that waits, aborts the signal and cancels the body':
    leavingAStream((notes) => notes.twoSteps()),

  'leaving in silence: onFinish still waits for the handler to answer': {
    async serve({ context }, notes) {
      noteAbort(context, notes)
      noteOutcome(context, notes)
      await waitForGo(context, notes)
      return report(null)
    },
    async drive(client) {
      const { outgoing } = client.start()
      await client.noted('whether the handler has begun', 'begun')
      outgoing.destroy()
      await client.noted('whether the signal has aborted', 'aborted')
      equal(
        'the outcomes before the handler has answered',
        (await client.notes())['outcomes'],
        undefined,
      )
      await client.say('go')
      await client.noted('aborted, and whether there is an error', 'outcomes', [[true, false]])
    },
  },

  'onFinish: comes once, after the last byte, with the bytes sent': {
    serve({ context, path }, notes) {
      context.onFinish(({ aborted, bytesSent }) => notes.add(path, { aborted, bytesSent }))
      return createForeignResponse(path === '/text' ? 'é😀' : notes.body(notes.twoSteps()))
    },
    async drive(client) {
      const call = client.start('/stream')
      await call.firstChunk()
      equal('the outcomes in the middle of the body', (await client.notes())['/stream'], undefined)
      await client.say('go')
      await call.whole()
      await client.send('/text')
      await client.noted('the outcomes for a stream', '/stream', [{ aborted: false, bytesSent: 9 }])
      await client.noted('the outcomes for text', '/text', [{ aborted: false, bytesSent: 6 }])
    },
  },

  'onFinish: listeners run in order, past one that throws, and a late one at once': {
    serve({ context }, notes) {
      context.onFinish(() => notes.add('calls', 'first'))
      context.onFinish(() => {
        throw intended()
      })
      context.onFinish(() => notes.add('calls', 'third'))
      const late = notes.waitFor('go').then(() => {
        context.onFinish(() => notes.add('calls', 'late'))
        notes.add('calls', 'after adding it')
      })
      context.waitUntil(late)
      return report(null)
    },
    async drive(client) {
      await client.send()
      await client.noted('the calls', 'calls', ['first', 'third'])
      await client.say('go')
      await client.noted('the calls', 'calls', ['first', 'third', 'late', 'after adding it'])
    },
  },

  'onFinish: comes after a handler that fails, and has the error of a body that fails': {
    serve({ context, path }, notes) {
      noteOutcome(context, notes)
      if (path === '/throw') throw intended()
      return createForeignResponse(notes.body(notes.twoSteps(intended())))
    },
    async drive(client) {
      const what = 'aborted, and whether there is an error'
      await client.send('/throw')
      await client.noted(what, 'outcomes', [[false, false]])
      await client.start('/stream').firstChunk()
      await client.say('go')
      await client.noted(what, 'outcomes', [
        [false, false],
        [true, true],
      ])
    },
  },

  'waitUntil: work outlasts the response, and its failure harms nothing': {
    serve({ context }, notes) {
      context.waitUntil(Promise.reject(intended()))
      context.waitUntil(notes.waitFor('go').then(() => (notes.values['done'] = true)))
      return report('answered')
    },
    async drive(client) {
      equal('the answer, before the work is done', await client.ask(), 'answered')
      await client.say('go')
      await client.noted('whether the work was done', 'done')
    },
  },
}
