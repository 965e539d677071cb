import type { LogHandlerInterface } from '@tenon/logger-interface'
import { type LogFailureListener, reportOnce, watchResult } from './report.ts'

/** A handler's place in a logger's stack. */
export interface Slot {
  readonly handler: LogHandlerInterface
  /** Shared by a handler and its forks, so that a failure is not reported once for each request. */
  readonly report: LogFailureListener
  /** Whether the handler belongs to a parent, which alone may reset or close it. */
  readonly borrowed: boolean
}

export function toSlot(
  handler: LogHandlerInterface,
  onError: LogFailureListener | undefined,
): Slot {
  return { handler, report: reportOnce(onError), borrowed: false }
}

export function forkSlot({ handler, report }: Slot): Slot {
  let fork = handler
  try {
    fork = handler.fork?.() ?? handler
  } catch (error) {
    report(error)
  }
  return { handler: fork, report, borrowed: fork === handler }
}

export function callSlots(slots: readonly Slot[], method: 'flush' | 'reset' | 'close'): void {
  for (const { handler, report, borrowed } of slots) {
    if (borrowed && method !== 'flush') continue
    try {
      watchResult(handler[method]?.(), report)
    } catch (error) {
      report(error)
    }
  }
}
