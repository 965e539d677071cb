import type { MessageInterface } from '@tenon/message-interface'
import { splitList } from './field-value.ts'

/** The response with these header names in its `Vary`, each once. `Vary: *` stays as it is. */
export function withVary<Message extends MessageInterface>(
  response: Message,
  ...names: readonly string[]
): Message {
  const listed = splitList(response.headers.get('vary'))
  if (listed.includes('*')) return response
  const before = listed.length
  for (const name of names) {
    if (!listed.some((other) => other.toLowerCase() === name.toLowerCase())) listed.push(name)
  }
  return listed.length === before ? response : response.withHeader('vary', listed.join(', '))
}
