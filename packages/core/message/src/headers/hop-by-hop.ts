import type { HeadersInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import { flatHeaders, HeaderList } from './header-list.ts'
import { keepLines } from './lines.ts'

const hopByHop = new Set([
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authentication-info',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
])

/**
 * The headers that may be forwarded or stored: all but those that concern one connection, and those
 * that `Connection` names (RFC 9110, section 7.6.1).
 */
export function endToEndHeaders(headers: HeadersInterface): HeadersInterface {
  const connection = headers.get('connection')?.toLowerCase() ?? 'keep-alive'
  const named = connection === 'keep-alive' ? undefined : new Set(splitList(connection))
  return new HeaderList(
    keepLines(flatHeaders(headers), (name) => !hopByHop.has(name) && !named?.has(name)),
  )
}
