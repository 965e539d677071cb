import { HttpError } from '@tenon/errors'
import { parsePort } from './addresses.ts'
import type { Forwarding } from './forwarding.ts'

const hostForm = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i

/** Whether a forwarded scheme is a secure one, or `undefined` if it is none that we know. */
export function isSecureScheme(scheme: string | undefined): boolean | undefined {
  // Traefik writes ws and wss for a request that asks to upgrade.
  const known = /^(?:http|ws)(s?)$/i.exec(scheme ?? '')
  return known === null ? undefined : known[1] !== ''
}

/** The URL as the client asked for it. */
export function publicUrl(url: string, { scheme, host, port }: Forwarding): string {
  const hostAt = url.indexOf('//') + 2
  const pathAt = url.indexOf('/', hostAt)
  const secure = isSecureScheme(scheme) ?? url.startsWith('https:')
  if (host !== undefined && !(hostForm.test(host) && URL.parse(`http://${host}`))) {
    throw new HttpError(400, `The forwarded host ${JSON.stringify(host)} is not a host name`)
  }
  let authority = host ?? url.slice(hostAt, pathAt)
  const number = parsePort(port)
  // An inner proxy writes its own 80 beside the outer one's https, so neither default counts.
  if (number !== undefined && number !== 80 && number !== 443 && !/:\d+$/.test(authority)) {
    authority += `:${number}`
  }
  return `${secure ? 'https' : 'http'}://${authority}${url.slice(pathAt)}`
}
