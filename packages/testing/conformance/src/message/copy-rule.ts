import type { MessageInterface } from '@tenon/message-interface'
import { textOf } from '../kit/bodies.ts'
import { equal, isEqual } from '../kit/check.ts'
import { linesOf } from './message-rules.ts'

/** By method: a call of it, and the respects in which its result differs. */
export type Changes<Message> = Record<string, [(message: Message) => Message, ...string[]]>

/** Checks that each `with…` leaves the original alone, and that its copy differs where it should. */
export async function checkCopies<Message extends MessageInterface>(
  original: Message,
  describeOwn: (message: Message) => Record<string, unknown>,
  own: Changes<Message>,
): Promise<void> {
  const describe = async (message: Message): Promise<Record<string, unknown>> => ({
    headers: linesOf(message),
    body: await textOf(message.body),
    ...describeOwn(message),
  })
  const changes: Changes<Message> = {
    withHeader: [(message) => message.withHeader('x-a', '2'), 'headers'],
    withHeaders: [(message) => message.withHeaders({ 'x-a': '2' }), 'headers'],
    withAddedHeader: [(message) => message.withAddedHeader('x-a', '2'), 'headers'],
    withoutHeader: [(message) => message.withoutHeader('x-a'), 'headers'],
    withBody: [(message) => message.withBody('another'), 'body'],
    ...own,
  }
  const before = await describe(original)
  for (const [method, [change, ...respects]] of Object.entries(changes)) {
    const copy = await describe(change(original))
    const after = await describe(original)
    const differences = (other: typeof before): string[] =>
      Object.keys(before).filter((respect) => !isEqual(before[respect], other[respect]))
    equal(`what ${method} changed in the original`, differences(after), [])
    equal(`what differs in the copy from ${method}`, differences(copy).sort(), respects.sort())
  }
}
