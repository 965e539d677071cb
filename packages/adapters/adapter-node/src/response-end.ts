import type { Socket } from 'node:net'
import { isHttp2Response, type NodeResponse } from './node-types.ts'

// A pipelined response has no socket until its turn, and Node never closes one whose turn never comes.
const queuedBySocket = new WeakMap<Socket, Set<() => void>>()

function onSocketClose(socket: Socket, listener: () => void): () => void {
  const queued = queuedBySocket.get(socket) ?? new Set()
  if (!queuedBySocket.has(socket)) {
    queuedBySocket.set(socket, queued)
    socket.once('close', () => queued.forEach((each) => each()))
  }
  queued.add(listener)
  return () => queued.delete(listener)
}

/** Whether nothing more can be written: the client has left, or the response is over. */
export function isClosed(res: NodeResponse): boolean {
  if (isHttp2Response(res)) return res.stream.destroyed || res.stream.closed
  return res.destroyed || res.req.socket?.destroyed === true
}

/** Calls `listener` once, when a response that is still open has been sent or has been cut off. */
export function onResponseEnd(res: NodeResponse, listener: (complete: boolean) => void): void {
  if (isHttp2Response(res)) {
    const { stream } = res
    // Node never destroys a stream that the client resets with NO_ERROR while a write is waiting.
    const destroyIfReset = (): void => {
      if (stream.closed && !stream.writableFinished) stream.destroy()
    }
    stream.once('aborted', destroyIfReset).once('end', destroyIfReset)
    stream.once('close', () =>
      listener(stream.writableFinished && !stream.aborted && !stream.rstCode),
    )
    return
  }
  const { socket } = res.req
  let ended = false
  const end = (complete: boolean): void => {
    if (ended) return
    ended = true
    forget?.()
    listener(complete)
  }
  const forget = res.socket === null ? onSocketClose(socket, () => end(false)) : undefined
  // Node also emits 'finish' when the last write fails.
  res.once('finish', () => end(!socket.destroyed && !socket.errored))
  res.once('close', () => end(false))
}
