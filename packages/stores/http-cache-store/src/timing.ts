import type { CacheTiming } from '@tenon/store-interface'

/** A copy of the given timing, or else the present moment. */
export function timingOrNow(timing: CacheTiming | undefined): CacheTiming {
  const now = Date.now()
  return { requestTime: timing?.requestTime ?? now, responseTime: timing?.responseTime ?? now }
}
