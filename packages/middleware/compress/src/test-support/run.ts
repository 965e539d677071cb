import { createRequest } from '@tenon/message'
import type { ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import { vi } from 'vitest'

export async function run(
  middleware: MiddlewareInterface,
  response: ResponseInterface,
  headers: Record<string, string | undefined> = {},
  method = 'GET',
) {
  return middleware.process(createRequest('/', { headers, method }), { handle: () => response })
}

/** A stream that the test feeds. */
export function feed() {
  const cancel = vi.fn()
  let controller!: ReadableStreamDefaultController<string>
  const source = new ReadableStream<string>({ start: (given) => void (controller = given), cancel })
  return { source, controller, cancel }
}

/** What `make` gives on a runtime that lacks Node's modules. */
export function withoutNode<T>(make: () => T): T {
  const spy = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined)
  try {
    return make()
  } finally {
    spy.mockRestore()
  }
}
