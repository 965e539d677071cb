import { type InputIssue, reasonPhrase } from '@tenon/errors'
import { checkOptions } from '@tenon/errors/options'
import type { ErrorFormat, ShownError } from '@tenon/message/framework'
import type { RequestInterface } from '@tenon/message-interface'

/** Options of {@link problemDetails}. */
export interface ProblemDetailsOptions {
  /** Gives members to add or replace, such as `type`, `title` and `instance`. The `status` stays. */
  readonly extend?:
    | ((error: ShownError, request: RequestInterface) => Record<string, unknown> | undefined)
    | undefined
  /** The status of a `ValidationError`, such as 422. Default 400. */
  readonly validationStatus?: number | undefined
}

function problemSchema(): object {
  const string = { type: 'string' }
  const uri = { type: 'string', format: 'uri-reference' }
  const issue = {
    type: 'object',
    required: ['detail', 'pointer'],
    properties: { detail: string, pointer: string, in: string },
  }
  return {
    type: 'object',
    title: 'ProblemDetails',
    required: ['type', 'title', 'status'],
    properties: {
      type: uri,
      title: string,
      status: { type: 'integer', minimum: 400, maximum: 599 },
      detail: string,
      instance: uri,
      errors: { type: 'array', items: issue },
      data: {},
    },
  }
}

/** A JSON Pointer as a URI fragment (RFC 6901, section 6). */
function pointerTo(path: InputIssue['path']): string {
  const steps = path.map((step) =>
    String(step)
      .replaceAll('~', '~0')
      .replaceAll('/', '~1')
      // JSON can name a key with half a surrogate pair, and a URI cannot.
      .replaceAll(/\p{Surrogate}/gu, '\uFFFD'),
  )
  return ['#', ...steps.map(encodeURIComponent)].join('/')
}

/** Whether `data` only says again what the issues say. */
function repeats(data: unknown, issues: readonly InputIssue[]): boolean {
  const messages = new Set<unknown>(issues.map(({ message }) => message))
  return typeof data === 'object' && Object.values(data ?? {}).every((value) => messages.has(value))
}

/**
 * The error format of RFC 9457, `application/problem+json`. A validation's issues are its `errors`.
 *
 * @example
 * ```ts
 * const app = createApp({ errorFormat: problemDetails() })
 * ```
 */
export function problemDetails(options: ProblemDetailsOptions = {}): ErrorFormat {
  checkOptions('problemDetails', options, { extend: 'function', validationStatus: 'unchecked' })
  return {
    mediaType: 'application/problem+json',
    schema: problemSchema(),
    validationStatus: options.validationStatus,
    format(error, request) {
      const { status, message, data, issues, stack, causes } = error
      const title = reasonPhrase(status)
      const problem = {
        type: 'about:blank',
        title,
        status,
        detail: message === title ? undefined : message,
        errors: issues?.map((issue) => ({
          detail: issue.message,
          pointer: pointerTo(issue.path),
          in: issue.source,
        })),
        data: issues && repeats(data, issues) ? undefined : data,
        stack,
        causes,
      }
      const added = Object.entries(options.extend?.(error, request) ?? {})
      const defined = added.filter(([, value]) => value !== undefined)
      return { ...problem, ...Object.fromEntries(defined), status }
    },
  }
}
