import type { RequestInterface } from '@tenon/message-interface'
import { WatchedBody } from '../kit/bodies.ts'
import { check } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import type { Trial } from '../kit/trial.ts'
import { content } from './call-rules.ts'
import { leaveAfter, type Reader, type Stage } from './stage.ts'

type Change = (request: RequestInterface) => RequestInterface

/** Requests for which a middleware is likely to answer with something else than it got. */
const changes: Readonly<Record<string, Change>> = {
  'the sample request': (request) => request,
  'a HEAD request': (request) => request.withMethod('HEAD'),
  'a conditional request': (request) => request.withHeader('if-none-match', '"1"'),
  'a range request': (request) => request.withHeader('range', 'bytes=0-3'),
}

async function expectRelease(
  stage: Stage,
  trial: Trial,
  how: { what: string; status?: number; change?: Change; read?: Reader },
): Promise<void> {
  const bodies: WatchedBody[] = []
  const answer = async (): Promise<ReturnType<Stage['response']>> => {
    bodies.push(new WatchedBody([content, content, content, content]))
    return stage.response(bodies.at(-1)!, how.status)
  }
  await stage.send(await stage.visit(how.change), answer, how.read)
  const held = (): string[] => bodies.filter((body) => !body.isReleased).map(({ state }) => state)
  await trial.until(`bodies neither read to the end nor cancelled, ${how.what}`, held, [])
}

export const streamRules: Rules<Stage> = {
  async 'streams: a body that it drops is cancelled'(stage, trial) {
    for (const [kind, change] of Object.entries(changes)) {
      for (const status of [200, 302, 401, 404, 500, 503]) {
        await expectRelease(stage, trial, { what: `for a ${status} to ${kind}`, status, change })
      }
    }
  },

  async 'streams: cancelling its body reaches the one from next'(stage, trial) {
    for (const chunks of [0, 1]) {
      const what = `when the caller cancels after ${chunks} chunks`
      await expectRelease(stage, trial, { what, read: leaveAfter(chunks) })
    }
  },

  async 'streams: a body that fails is not passed off as whole'(stage) {
    let body: WatchedBody | undefined
    const { response, bytes } = await stage.send(await stage.visit(), async () => {
      body = new WatchedBody([content, new Error('Cut short, as this test intends')])
      return stage.response(body)
    })
    const looksWhole = body?.state === 'failed' && response?.status === 200 && bytes !== undefined
    check(!looksWhole, 'a 200 whose body failed', 'a read that rejects, or an error', bytes)
  },
}
