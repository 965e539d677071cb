import type { HeadersInterface } from '@tenon/message-interface'
import { parseParameterized, unquote } from '@tenon/semantics'
import { type Endpoint, parseEndpoint } from './addresses.ts'

/** What the outermost trusted proxy says of the request that it got. Only `client` is parsed. */
export interface Forwarding {
  readonly client: Endpoint | undefined
  readonly scheme: string | undefined
  readonly host: string | undefined
  readonly port?: string | undefined
}

/** Asked with a hop's address, or with what was written in place of one. */
type IsTrusted = (hop: string | undefined) => boolean

/**
 * The members of a list, the last first. Proxies append, so read from this end, a quote that the
 * client left open cannot swallow what they wrote.
 */
function nearestFirst(header: string | null): string[] {
  if (header === null) return []
  const members: string[] = []
  let end = header.length
  let quoted = false
  for (let index = end - 1; index >= 0; index--) {
    if (header[index] === '"' && !(quoted && header[index - 1] === '\\')) quoted = !quoted
    else if (header[index] === ',' && !quoted) {
      members.push(header.slice(index + 1, end).trim())
      end = index
    }
  }
  members.push(header.slice(0, end).trim())
  return members.filter((member) => member !== '')
}

export function readXForwarded(headers: HeadersInterface, isTrusted: IsTrusted): Forwarding {
  let client: Endpoint | undefined
  let hops = 0
  for (const member of nearestFirst(headers.get('x-forwarded-for'))) {
    client = parseEndpoint(unquote(member))
    hops++
    if (!isTrusted(client.remoteAddress ?? member)) break
  }
  // Some proxies append to these too. Values beyond the trusted hops are the client's own.
  const outermost = (name: string): string | undefined =>
    nearestFirst(headers.get(name)).slice(0, Math.max(hops, 1)).at(-1)
  return {
    client,
    scheme: outermost('x-forwarded-proto'),
    host: outermost('x-forwarded-host'),
    port: outermost('x-forwarded-port'),
  }
}

export function readForwarded(headers: HeadersInterface, isTrusted: IsTrusted): Forwarding {
  let found: Forwarding = { client: undefined, scheme: undefined, host: undefined }
  for (const member of nearestFirst(headers.get('forwarded'))) {
    const { parameters } = parseParameterized(`;${member}`)
    const client = parameters.has('for') ? parseEndpoint(parameters.get('for')) : undefined
    found = {
      client: client ?? found.client,
      scheme: parameters.get('proto') ?? found.scheme,
      host: parameters.get('host') ?? found.host,
    }
    if (!isTrusted(client?.remoteAddress ?? parameters.get('for'))) break
  }
  return found
}
