import type { HandlerInterface } from '@tenon/handler-interface'
import { failureResponse } from '@tenon/message/adapter'
import { handleOrRecover } from '@tenon/message/framework'
import { andThen } from '@tenon/message/middleware'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { failureLogger } from './failure-logger.ts'
import { printLog } from './terminal.ts'

/** What a command adds to the end of a request's line, such as the cache's verdict. */
export type LogNote = (response: ResponseInterface) => string | undefined

const units = ['B', 'kB', 'MB', 'GB']

let clock = { second: 0, text: '' }

function timeOfDay(): string {
  const second = Math.floor(Date.now() / 1000)
  if (second !== clock.second)
    clock = { second, text: new Date(second * 1000).toTimeString().slice(0, 8) }
  return clock.text
}

function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`
  const power = Math.min(Math.floor(Math.log10(bytes) / 3), units.length - 1)
  return `${(bytes / 1000 ** power).toFixed(1)} ${units[power]}`
}

function logWhenSent(request: RequestInterface, response: ResponseInterface, note?: LogNote): void {
  const { context, method, path } = request
  context.onFinish(({ aborted, bytesSent }) => {
    const elapsed = (performance.now() - context.startedAt).toFixed(1)
    // The path stays percent-encoded, so it cannot steer the terminal. The query may hold secrets.
    const line = `${timeOfDay()} ${response.status} ${method} ${path} ${formatSize(bytesSent)} ${elapsed} ms`
    const noted = note?.(response)
    printLog(`${line}${noted ? ` ${noted}` : ''}${aborted ? ' aborted' : ''}`)
  })
}

/** The handler, with a line on standard output for each response. */
export function withAccessLog(handler: HandlerInterface, note?: LogNote): HandlerInterface {
  return {
    prepare: () => handler.prepare?.(),
    handle: (request) =>
      andThen(
        handleOrRecover(handler, request, (thrown) =>
          failureResponse(thrown, request, failureLogger),
        ),
        (response) => {
          logWhenSent(request, response, note)
          return response
        },
      ),
  }
}
