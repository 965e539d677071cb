import { checkOptions } from '@tenon/errors/options'
import {
  andThen,
  createHeaders,
  isBodySource,
  type NonceAttribute,
  nonceKey,
  withTemplateHelpers,
} from '@tenon/message/middleware'
import type { HeadersInterface, ResponseInterface } from '@tenon/message-interface'
import type { PrioritizedMiddlewareInterface } from '@tenon/middleware-interface'
import { Nonce } from './nonce.ts'
import { type Directives, policyWriter } from './policy.ts'

/** Options of {@link securityHeaders}. */
export interface SecurityHeadersOptions {
  /** Changes to the default Content-Security-Policy, or `false` for none. */
  readonly csp?: Directives | false | undefined
  /** Sends the policy as `Content-Security-Policy-Report-Only`, which blocks nothing. */
  readonly reportOnly?: boolean | undefined
  /** Other headers by name: a value replaces the default or adds one, and `false` removes one. */
  readonly headers?: Readonly<Record<string, string | false | undefined>> | undefined
}

type Line = [name: string, value: string]

/** What to add over one scheme. */
interface Plan {
  /** All but the policy. */
  readonly lines: readonly Line[]
  /** All, checked once, for a response that has none of these `names` and needs no nonce. */
  readonly usual: HeadersInterface
  readonly names: readonly string[]
}

const hsts = 'strict-transport-security'

const defaults: readonly Line[] = [
  ['cross-origin-opener-policy', 'same-origin'],
  ['cross-origin-resource-policy', 'same-origin'],
  // Not no-referrer, under which a browser posts a form with `Origin: null`.
  ['referrer-policy', 'strict-origin-when-cross-origin'],
  [hsts, 'max-age=31536000'],
  ['x-content-type-options', 'nosniff'],
  ['x-frame-options', 'SAMEORIGIN'],
]

function fixedLines({ csp, headers = {} }: SecurityHeadersOptions): Line[] {
  const lines = new Map(defaults)
  // It cannot say what a `frame-ancestors` of the user's says, and must not contradict it.
  if (csp && csp['frame-ancestors'] !== undefined) lines.delete('x-frame-options')
  for (const [name, value] of Object.entries(headers)) {
    if (/^content-security-policy$/i.test(name)) {
      throw new TypeError(`securityHeaders: "headers" cannot set ${name}; use the option "csp"`)
    }
    if (value === false) lines.delete(name.toLowerCase())
    else if (typeof value === 'string') lines.set(name.toLowerCase(), value)
    else if (value !== undefined) {
      throw new TypeError(
        `securityHeaders: "${name}" must be a string or false; got ${typeof value}`,
      )
    }
  }
  return [...createHeaders(lines)]
}

/** A streamed page may ask for the nonce after its headers have gone out. */
function isStreamedPage({ body, headers }: ResponseInterface): boolean {
  return isBodySource(body) && /html/i.test(headers.get('content-type') ?? '')
}

/**
 * Adds the headers that switch on a browser's protections, and a Content-Security-Policy with a nonce
 * for each request. A header that the response has already is kept.
 *
 * @example
 * ```ts
 * app.use(securityHeaders({ csp: { 'img-src': ["'self'", 'https://cdn.example.com'] } }))
 * ```
 */
export function securityHeaders(
  options: SecurityHeadersOptions = {},
): PrioritizedMiddlewareInterface {
  checkOptions('securityHeaders', options, {
    csp: ['object', { oneOf: [false] }],
    reportOnly: 'boolean',
    headers: 'object',
  })
  const { csp = {}, reportOnly = false } = options
  const writePolicy = csp === false ? undefined : policyWriter(csp)
  const policyHeader = `content-security-policy${reportOnly ? '-report-only' : ''}`
  const fixed = fixedLines(options)
  const overHttps = planFor(fixed)
  const overHttp = planFor(fixed.filter(([name]) => name !== hsts))

  function planFor(lines: readonly Line[]): Plan {
    const all: readonly Line[] = writePolicy
      ? [...lines, [policyHeader, writePolicy(undefined)]]
      : lines
    return { lines, names: all.map(([name]) => name), usual: createHeaders(all) }
  }

  function protect(
    response: ResponseInterface,
    { lines, names, usual }: Plan,
    nonce: NonceAttribute,
  ): ResponseInterface {
    const { headers, status } = response
    const needsNonce = nonce.isUsed || isStreamedPage(response)
    if (!needsNonce && status !== 304 && !names.some((name) => headers.has(name))) {
      return response.withHeaders(usual)
    }
    const missing = lines.filter(([name]) => !headers.has(name))
    // A 304's policy would replace the stored one, whose nonce is the one in the stored page.
    if (writePolicy !== undefined && status !== 304 && !headers.has(policyHeader)) {
      missing.push([policyHeader, writePolicy(needsNonce ? nonce.peek() : undefined)])
    }
    return response.withHeaders(missing)
  }

  return {
    name: 'security-headers',
    priority: 300,
    process(request, next) {
      // One further in, on a route, must use the nonce that is known already.
      const nonce = request.attribute(nonceKey) ?? new Nonce()
      const inner = withTemplateHelpers(request.withAttribute(nonceKey, nonce), {
        cspNonce: () => nonce.get(),
      })
      const plan = request.context.secure ? overHttps : overHttp
      return andThen(next.handle(inner), (response) => protect(response, plan, nonce))
    },
  }
}
