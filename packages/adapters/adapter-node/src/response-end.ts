import type { Http2ServerResponse } from 'node:http2'
import type { Socket } from 'node:net'
import { isHttp2Response, type NodeResponse } from './node-types.ts'

const resetCheckMs = 1000

/** HTTP/2's CANCEL. A client that has every byte may leave with it, before the frame that ends the stream. */
const cancelCode = 8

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

/** Node keeps an HTTP/2 stream that was reset with NO_ERROR until its request has been read. */
export function releaseClosed(res: NodeResponse): void {
  if (isHttp2Response(res)) res.stream.destroy()
}

/**
 * Ends an HTTP/2 stream whose last bytes cannot leave: the client reads nothing, or it has reset the
 * stream with NO_ERROR, for which Node has no event while some of the request is unread.
 */
export function watchLastWrite({ stream }: Http2ServerResponse, timeoutMs: number): void {
  if (stream.writableLength === 0 || stream.destroyed) return
  const deadline = performance.now() + (timeoutMs || Infinity)
  const check = (): void => {
    if (stream.writableFinished) clearInterval(timer)
    else if (stream.closed) stream.destroy()
    else if (performance.now() >= deadline) stream.destroy(new Error('The client reads nothing'))
  }
  const timer = setInterval(check, Math.min(timeoutMs || resetCheckMs, resetCheckMs)).unref()
  stream.once('close', () => clearInterval(timer))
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
      listener(
        stream.writableFinished &&
          !stream.aborted &&
          (!stream.rstCode || stream.rstCode === cancelCode),
      ),
    )
    return
  }
  // A response that a serverless host has made knows no request, and has a stand-in for a socket.
  const socket: Socket | undefined = res.req.socket
  let ended = false
  const end = (complete: boolean): void => {
    if (ended) return
    ended = true
    forget?.()
    listener(complete)
  }
  const forget = res.socket === null && socket ? onSocketClose(socket, () => end(false)) : undefined
  // Node also emits 'finish' when the last write fails.
  res.on('finish', () => end(!socket?.destroyed && !socket?.errored))
  res.on('close', () => end(false))
}
