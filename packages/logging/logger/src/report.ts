/** Is told that logging itself has failed. */
export type LogFailureListener = (error: unknown) => void

const maxKinds = 16

function toStandardError(error: unknown): void {
  console.error('Logging failed, and records may be lost. This is reported once.', error)
}

/** A function that passes on the first failure of each kind (`ENOSPC`, say), and never throws. */
export function reportOnce(listener: LogFailureListener = toStandardError): LogFailureListener {
  const reported = new Set<unknown>()
  return (error) => {
    try {
      const { code, name } = Object(error) as { code?: unknown; name?: unknown }
      const kind = code ?? name
      if (reported.has(kind) || reported.size === maxKinds) return
      reported.add(kind)
      listener(error)
    } catch {
      // There is nobody left to tell.
    }
  }
}

/** Keeps a rejection from going unhandled, where a promise came back and nobody waits for it. */
export function watchResult(result: unknown, report: LogFailureListener): void {
  if (typeof result === 'object' && result !== null) Promise.resolve(result).catch(report)
}
