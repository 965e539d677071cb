import { HttpError } from '@tenon/errors'
import { queryString, redirect } from '@tenon/message'
import { mountKey } from '@tenon/message/middleware'
import { parameterNames, parsePattern } from './pattern.ts'
import type { RouteHandler } from './route.ts'
import { buildPath } from './url.ts'

/** An origin, a path that may have parameters, a query and a fragment. `:name?` is no query. */
const locationParts =
  /^((?:[a-z][a-z\d+.-]*:)?\/\/[^/?#]*)?((?:[^?#]|\?(?=\/|$))*)(\?[^#]*)?(#.*)?$/is

const placeholders = /[:{]([\p{L}_$][\p{L}\p{M}\p{N}_$]*)\}?/gu

export function redirectHandler(from: string, to: string, permanent: boolean): RouteHandler {
  const [, origin = '', path = '', search, fragment = ''] = locationParts.exec(to) ?? []
  const absolute = path.startsWith('/') ? path : `/${path}`
  // A location without parameters is any URL, and need not obey the rules of a pattern.
  const target = /\/[:*{[<]/.test(absolute) ? parsePattern(absolute) : undefined
  const names = parameterNames(target?.segments ?? [])
  const available = parameterNames(parsePattern(from).segments)
  const missing = names.find((name) => !available.includes(name))
  if (missing) {
    throw new TypeError(`The redirect to "${to}" needs "${missing}", which "${from}" does not have`)
  }
  const unfilled = [origin, target ? '' : absolute, search, fragment].join(' ')
  for (const [written, name = ''] of unfilled.matchAll(placeholders)) {
    if (!available.includes(name)) continue
    throw new TypeError(
      `The redirect to "${to}" would keep ${written} as text; make it a whole segment of the path, or return redirect() from a handler`,
    )
  }
  const [readStatus, writeStatus] = permanent ? [301, 308] : [302, 307]

  return (request, params) => {
    let filled = absolute
    try {
      if (target)
        filled = buildPath(target, Object.fromEntries(names.map((name) => [name, params[name]])))
    } catch (cause) {
      throw new HttpError(400, 'The path holds a value that cannot be redirected', undefined, {
        cause,
      })
    }
    const status = request.method === 'GET' || request.method === 'HEAD' ? readStatus : writeStatus
    const base = origin || (request.attribute(mountKey)?.basePath ?? '')
    return redirect(base + filled + (search ?? queryString(request)) + fragment, { status })
  }
}
