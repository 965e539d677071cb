import type { Body } from '@tenon/message-interface'
import { cancelBody, isBodySource } from './body.ts'
import { toBodySource } from './body-source.ts'

/** Any body as a web stream. It reads only when it is read, and cancelling it cancels the body. */
export function toReadableStream(body: Body): ReadableStream<Uint8Array> {
  const source = isBodySource(body) ? body : toBodySource(body === null ? [] : [body])
  let iterator: AsyncIterator<Uint8Array> | undefined
  let cancelled = false
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await (iterator ??= source[Symbol.asyncIterator]()).next()
        if (cancelled) return
        if (done) controller.close()
        else controller.enqueue(value)
      },
      cancel(reason) {
        cancelled = true
        cancelBody(source, reason)
      },
    },
    { highWaterMark: 0 },
  )
}
