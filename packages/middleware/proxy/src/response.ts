import { createResponse } from '@tenon/message'
import { flatHeaders } from '@tenon/message/adapter'
import { endToEndHeaders } from '@tenon/message/middleware'
import type { HeadersInterface, ResponseInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import type { Answer } from './exchange.ts'
import { publicValue, type Route } from './public-names.ts'

/** An origin's headers as the client gets them. */
export function publicHeaders(received: HeadersInterface, route: Route): [string, string][] {
  const headers: [string, string][] = []
  const lines = flatHeaders(endToEndHeaders(received))
  for (let index = 0; index < lines.length; index += 2) {
    const name = lines[index]!
    // Alt-Svc names other ports of the origin, which the client would take for the proxy's.
    if (name !== 'alt-svc') headers.push([name, publicValue(name, lines[index + 1]!, route)])
  }
  return headers
}

/** Whether a cache in front cannot see all that the response depends on. */
function hidesVariance(received: HeadersInterface): boolean {
  // It never sees the address that this proxy adds, and would give all clients one page.
  const varies = splitList(received.get('vary')?.toLowerCase())
  if (varies.includes('forwarded') || varies.includes('x-forwarded-for')) return true
  // Nor does it see a restriction in a header that `Connection` names.
  return /\b(?:vary|cache-control)\b/i.test(received.get('connection') ?? '')
}

const aboutContent = /^(?:content-(?:length|type|encoding|digest)|etag|trailer|cache-control)$/

export function toResponse(answer: Answer, route: Route): ResponseInterface {
  const { status, headers: received, body } = answer
  const headers = publicHeaders(received, route)
  headers.push(['via', '1.1 tenon'])
  if (hidesVariance(received)) headers.push(['vary', '*'])

  if (status === 101)
    headers.push(['connection', 'Upgrade'], ['upgrade', received.get('upgrade') ?? ''])
  if (body === null) return createResponse(null, { status, headers })
  if (body.failure) {
    if (status < 400 || route.request.body === null) throw body.failure.error
    // The refusal of an upload is certain, though its text may be cut short.
    const rest = headers.filter(([name]) => !aboutContent.test(name))
    return createResponse(null, { status, headers: [...rest, ['cache-control', 'no-store']] })
  }
  if (!received.has('trailer')) return createResponse(body.whole() ?? body, { status, headers })
  return createResponse(body, { status, headers, trailers: () => answer.trailers ?? [] })
}
