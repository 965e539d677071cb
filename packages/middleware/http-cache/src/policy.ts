import { varyNames } from '@tenon/http-cache-store'
import type { HeadersInterface, ResponseInterface } from '@tenon/message-interface'
import { parseHttpDate, splitList, type Validators } from '@tenon/semantics'
import type { CacheTiming } from '@tenon/store-interface'
import {
  type Directives,
  isWellFormed,
  maxSeconds,
  parseDirectives,
  parseSeconds,
  targetedDirectives,
} from './directives.ts'
import type { Settings } from './options.ts'
import { groupHeaders } from './purging/groups.ts'
import { remembered } from './remembered.ts'

/** What a response says about its caching, read once. Durations are in seconds. */
export interface Policy {
  /** Whether it may be stored, as far as the response alone decides. */
  readonly storable: boolean
  readonly isPublic: boolean
  /** Whether it may be shared although a request has credentials (RFC 9111, section 3.5). */
  readonly allowsAuthorization: boolean
  /** Whether it may be shared between users. Few who write `must-revalidate` mean that. */
  readonly allowsUser: boolean
  readonly lifetime: number
  /** Whether the origin gave the lifetime. If not, it is a guess. */
  readonly explicit: boolean
  /** Whether the lifetime is `defaultMaxAge`. */
  readonly defaulted: boolean
  /** How old it was before the time that it took to arrive. */
  readonly ageWhenSent: number
  readonly initialAge: number
  readonly responseTime: number
  readonly noCache: boolean
  /** Whether it is never used stale, only where a `stale-*` directive says so, or as the cache sees fit. */
  readonly staleness: 'forbidden' | 'if-stated' | 'allowed'
  readonly staleWhileRevalidate: number
  /** The cache's own `staleWhileRevalidate`, where the response leaves room for it. */
  readonly grace: number
  readonly staleIfError: number | undefined
  /** The headers that `private` or `no-cache` names, which are not stored. */
  readonly withheld: readonly string[]
  /** What a client's conditions are compared with. */
  readonly validators: Validators
  /** Whether it has an `ETag` or a `Last-Modified` to ask the origin about. */
  readonly canRevalidate: boolean
}

const parseDate = /* @__PURE__ */ remembered(parseHttpDate)

const heuristicStatuses = new Set([200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501])

/** The first four answer a range or conditions, which are in no key. RFC 6585 forbids storing the rest. */
const neverStored = new Set([206, 304, 412, 416, 428, 429, 431, 511])

/** Each client is meant to get these from the moment that it asks. */
const liveType = /^(?:text\/event-stream|multipart\/x-mixed-replace)/i

/** The statuses that RFC 9110 defines, for `must-understand`. */
const understood = /^(?:20[0-5]|30[0-378]|40\d|41[0-7]|42[126]|50[0-5])$/

/** Without these the stored response would mean something else, or escape a purge. */
const essential = new Set([
  'age',
  'cache-control',
  'content-encoding',
  'date',
  'expires',
  'vary',
  ...groupHeaders,
])

function isEssential(name: string, { targetedHeaders }: Settings): boolean {
  return essential.has(name) || targetedHeaders.some((other) => other.toLowerCase() === name)
}

/** Whether the headers that say who may have the response can be read, and would be stored with it. */
function hasClearRules(headers: HeadersInterface, settings: Settings): boolean {
  const dropped = splitList(headers.get('connection')?.toLowerCase())
  return (
    isWellFormed(headers.get('cache-control')) &&
    varyNames(headers) !== undefined &&
    !dropped.some((name) => isEssential(name, settings))
  )
}

function statedLifetime(
  directives: Directives,
  expires: string | null,
  date: number,
): number | undefined {
  const stated = directives.get('s-maxage') ?? directives.get('max-age')
  if (stated !== undefined) return parseSeconds(stated) ?? 0
  if (expires === null) return undefined
  return Math.max(((parseDate(expires) ?? date) - date) / 1000, 0)
}

/** The fields that a directive names, or `all` if it restricts the whole response. */
type Scope = string[] | 'all'

function scopeOf(argument: string | undefined, settings: Settings): Scope {
  if (argument === undefined) return []
  const names = splitList(argument.toLowerCase())
  return names.length === 0 || names.some((name) => isEssential(name, settings)) ? 'all' : names
}

function namesIn(scopes: readonly Scope[]): string[] {
  const names: string[] = []
  for (const scope of scopes) if (scope !== 'all') names.push(...scope)
  return names
}

function forbidsStoring(directives: Directives, status: number): boolean {
  if (status < 200 || neverStored.has(status)) return true
  if (directives.has('must-understand')) return !understood.test(String(status))
  return directives.has('no-store')
}

function stalenessOf(directives: Directives): Policy['staleness'] {
  if (directives.has('must-revalidate') || directives.has('proxy-revalidate')) return 'forbidden'
  return directives.has('s-maxage') ? 'if-stated' : 'allowed'
}

/** RFC 9111, section 4.2.3. `Date` has whole seconds, so it is compared with whole seconds. */
function agesOf(headers: HeadersInterface, date: number, timing: CacheTiming): [number, number] {
  const stated = parseSeconds(splitList(headers.get('age'))[0]) ?? 0
  const apparent = Math.max(Math.floor((timing.responseTime - date) / 1000), 0)
  const delay = Math.max(timing.responseTime - timing.requestTime, 0) / 1000
  return [Math.max(apparent, stated), Math.max(apparent, stated + delay)]
}

const sharedOnly = new Set(['private', 'proxy-revalidate', 's-maxage'])

function withoutSharedOnly(directives: Directives): Directives {
  return new Map([...directives].filter(([name]) => !sharedOnly.has(name)))
}

export function readPolicy(
  { status, headers }: ResponseInterface,
  timing: CacheTiming,
  settings: Settings,
): Policy {
  const given = parseDirectives(headers.get('cache-control'))
  const general = settings.shared ? given : withoutSharedOnly(given)
  const allTargeted = targetedDirectives(headers, settings.targetedHeaders)
  const [targeted] = allTargeted
  const directives = targeted ?? general
  // Whoever marks a page private, such as a session, may not know of a targeted header.
  const privateScopes = [...allTargeted, general].map((each) =>
    scopeOf(each.get('private'), settings),
  )
  const noCacheScope = scopeOf(directives.get('no-cache'), settings)
  const noCache = noCacheScope === 'all'
  const isPublic = directives.has('public')
  const allowsUser =
    (isPublic || directives.has('s-maxage')) && (settings.shared || !given.has('private'))

  const date = parseDate(headers.get('date')) ?? timing.responseTime
  const lastModified = parseDate(headers.get('last-modified'))
  const stated = statedLifetime(directives, targeted ? null : headers.get('expires'), date)
  const mayGuess =
    isPublic || heuristicStatuses.has(status) || (!settings.shared && given.has('private'))
  const unchangedFor = Math.max(date - (lastModified ?? date), 0) / 1000
  const [ageWhenSent, initialAge] = agesOf(headers, date, timing)
  const etag = headers.get('etag')
  const staleness = noCache ? 'forbidden' : stalenessOf(directives)
  const defaulted =
    settings.defaultMaxAge > 0 &&
    stated === undefined &&
    staleness === 'allowed' &&
    !/no-cache/i.test(headers.get('pragma') ?? '') &&
    !liveType.test(headers.get('content-type') ?? '')
  const guess = Math.min(unchangedFor / 10, settings.maxHeuristicAge)
  const hasGrace = staleness === 'allowed' && !directives.has('stale-while-revalidate')

  return {
    storable:
      (stated !== undefined || mayGuess) &&
      !privateScopes.includes('all') &&
      !forbidsStoring(directives, status) &&
      hasClearRules(headers, settings),
    isPublic,
    allowsAuthorization: allowsUser || directives.has('must-revalidate'),
    allowsUser,
    lifetime: stated ?? (defaulted ? settings.defaultMaxAge : guess),
    explicit: stated !== undefined,
    defaulted,
    ageWhenSent,
    initialAge,
    responseTime: timing.responseTime,
    noCache,
    staleness,
    staleWhileRevalidate: parseSeconds(directives.get('stale-while-revalidate')) ?? 0,
    grace: hasGrace ? settings.staleWhileRevalidate : 0,
    staleIfError: parseSeconds(directives.get('stale-if-error')),
    withheld: namesIn([...privateScopes, noCacheScope]),
    validators: { etag, lastModified: lastModified ?? date },
    canRevalidate: etag !== null || lastModified !== undefined,
  }
}

export function currentAge({ initialAge, responseTime }: Policy): number {
  return Math.min(initialAge + Math.max(Date.now() - responseTime, 0) / 1000, maxSeconds)
}
