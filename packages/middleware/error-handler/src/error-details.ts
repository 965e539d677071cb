import { causeChain } from '@tenon/errors'

/** One thrown value, as development shows it. */
export interface ErrorDetails {
  readonly name: string
  readonly message: string
  readonly stack: readonly string[]
}

const maxMessageLength = 10_000

/** A text as it is, and anything else as JSON. */
function show(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value) ?? typeof value)
}

function detailsOf(thrown: unknown): ErrorDetails {
  const kind = `Thrown ${typeof thrown}`
  try {
    const { name, message, stack } = Object(thrown) as Partial<Error>
    const frames = typeof stack === 'string' ? stack.replace(message ?? '', '').split('\n') : []
    return {
      name: typeof name === 'string' ? name : kind,
      message: (typeof message === 'string' ? message : show(thrown)).slice(0, maxMessageLength),
      stack: frames.map((frame) => frame.trim()).filter((frame) => /^at |@/.test(frame)),
    }
  } catch {
    return { name: kind, message: 'It cannot be shown', stack: [] }
  }
}

/** The thrown value, and then its causes. */
export function errorDetails(thrown: unknown): [ErrorDetails, ...ErrorDetails[]] {
  return causeChain(thrown).map(detailsOf) as [ErrorDetails, ...ErrorDetails[]]
}
