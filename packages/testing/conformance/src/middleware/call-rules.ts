import type { HandlerFunction } from '@tenon/handler-interface'
import type { MessageInterface, RequestInterface } from '@tenon/message-interface'
import type { PrioritizedMiddlewareInterface } from '@tenon/middleware-interface'
import { encode, WatchedBody } from '../kit/bodies.ts'
import { check, equal } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { pause, times } from '../kit/trial.ts'
import { markKey, type Result, type Stage } from './stage.ts'

/** Long enough for a middleware that leaves small bodies alone. */
export const content = 'Some text. '.repeat(400)

const summary = ({ response, error }: Result): unknown => response?.status ?? String(error)

const ownKeys = (...objects: object[]): string[] => objects.flatMap(Reflect.ownKeys).map(String)

const snapshot = (message: MessageInterface, ...more: object[]): object => ({
  properties: ownKeys(message, message.headers, ...more),
  headers: [...message.headers],
})

export const callRules: Rules<Stage> = {
  async 'next: gets the request or a copy, with its attributes'(stage) {
    const visit = await stage.visit()
    const marks = new Set<unknown>()
    const result = await stage.send(visit, (request) => {
      marks.add(request.attribute(markKey))
      return stage.response(content)
    })
    const advice = 'a call of next; the "request" option makes a request that passes'
    check(marks.size > 0, 'what the sample request led to', advice, summary(result))
    equal('an attribute from further out', [...marks], [visit.mark])
  },

  async 'next: may be another one each time'(stage) {
    const calls: [unknown, string][] = []
    for (const visit of [await stage.visit(), await stage.visit()]) {
      await stage.send(visit, (request) => {
        calls.push([request.attribute(markKey) ?? visit.mark, visit.mark])
        return stage.response(content)
      })
    }
    for (const [received, own] of calls) equal('the request that a next got', received, own)
  },

  async 'next: may return a response or a promise of one'(stage) {
    const direct = await stage.send(await stage.visit(), () => stage.response(content))
    const promised = await stage.send(await stage.visit(), async () => stage.response(content))
    equal('the outcome for a plain response, beside a promise', summary(direct), summary(promised))
  },

  async 'next: may throw or reject, to the same effect'(stage) {
    for (const status of [undefined, 404]) {
      const error = Object.assign(new Error('Failed, as this test intends'), { status })
      const thrown = await stage.send(await stage.visit(), () => {
        throw error
      })
      const rejected = await stage.send(await stage.visit(), () => Promise.reject(error))
      equal('the outcome of a throw, beside a rejection', summary(thrown), summary(rejected))
    }
  },

  async 'messages: any implementation will do, with any kind of body'(stage) {
    const bodies = [null, content, encode(content), new WatchedBody([content, content])]
    for (const body of bodies) {
      const response = stage.response(body)
      const result = await stage.send(await stage.visit(), async () => response)
      if ('error' in result) throw result.error
      const { status } = result.response!
      check(status < 500 || status === response.status, 'the status', 'no server error', status)
    }
  },

  async 'messages: are left unchanged'(stage) {
    const visit = await stage.visit()
    const { request } = visit
    const bytes = encode(content)
    const response = stage.response(bytes)
    const before = [snapshot(request, request.context), snapshot(response)]
    await stage.send(visit, async () => response)
    equal('the request afterwards', snapshot(request, request.context), before[0])
    equal('the response afterwards', snapshot(response), before[1])
    equal("the bytes of the response's body", bytes, encode(content))
  },

  async 'concurrency: nothing of one request shows in another'(stage, trial) {
    const visits = await Promise.all(times(8, () => stage.visit()))
    const seen = visits.map((): string[] => [])
    const describe = (request: RequestInterface): string =>
      [request.url, request.attribute(markKey), ...request.headers].join(' ')
    await Promise.all(
      visits.map(async (visit, n) => {
        const answer: HandlerFunction = async (request) => {
          // The first to come in is the last to go out.
          await pause((visits.length - n) * 3)
          seen[n]!.push(describe(request))
          return stage.response(visit.mark).withHeader('x-mark', visit.mark)
        }
        const { response, bytes } = await stage.send(visit, answer)
        seen[n]!.push([...(response?.headers ?? []), new TextDecoder().decode(bytes)].join(' '))
      }),
    )
    visits.forEach(({ mark }, n) => {
      const marks = seen[n]!.join(' ').match(new RegExp(`${trial.id}-\\d+-mark`, 'g')) ?? []
      const others = marks.filter((other) => other !== mark)
      equal("other requests' marks in one request and its response", others, [])
    })
  },

  async 'set-up: prepare may be called twice, or never'(stage) {
    const answer: HandlerFunction = async () => stage.response(content)
    const before = await stage.send(await stage.visit(), answer)
    stage.middleware.prepare?.()
    stage.middleware.prepare?.()
    const after = await stage.send(await stage.visit(), answer)
    equal('the outcome before prepare, beside the one after', summary(before), summary(after))
  },

  async 'set-up: a priority is a finite number that never changes'(stage) {
    const middleware: Partial<PrioritizedMiddlewareInterface> = stage.middleware
    const { priority } = middleware
    check(priority === undefined || Number.isFinite(priority), 'priority', 'a number', priority)
    await stage.send(await stage.visit(), async () => stage.response(content))
    equal('priority after a request', middleware.priority, priority)
  },
}
