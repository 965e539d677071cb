import { exactChunks } from '@tenon/message/adapter'
import { cancelBody, toBodySource } from '@tenon/message/middleware'
import type { BodySource } from '@tenon/message-interface'
import type { FetchContext } from './context.ts'

/** The same body, which tells the context how it ends and is cancelled when the client leaves. */
export function watchBody(
  body: BodySource,
  length: number | undefined,
  context: FetchContext,
): BodySource {
  let bytesSent = 0
  const cancel = (reason?: unknown): void => {
    cancelBody(body, reason)
    context.finish({ aborted: true, bytesSent })
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      // Workers cut off a body of the wrong length without a word to the app.
      for await (const chunk of length === undefined ? body : exactChunks(body, length)) {
        bytesSent += chunk.length
        yield chunk
      }
      context.finish({ aborted: false, bytesSent })
    } catch (error) {
      context.finish({ aborted: true, bytesSent, error })
      throw error
    }
  }
  const watched = toBodySource(Object.assign(chunks(), { cancel }), body.size)
  // Opened now, or a runtime that first reads after an abort would be told that it reads twice.
  const iterator = watched[Symbol.asyncIterator]()
  const { signal } = context
  const onAbort = (): void => cancelBody(watched, signal.reason)
  if (signal.aborted) onAbort()
  else signal.addEventListener('abort', onAbort)
  return {
    size: body.size,
    [Symbol.asyncIterator]: () => iterator,
    cancel: (reason) => watched.cancel(reason),
  }
}
