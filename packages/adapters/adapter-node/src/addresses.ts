import type { Socket } from 'node:net'

export type Addresses = Pick<Socket, 'remoteAddress' | 'remotePort' | 'localAddress' | 'localPort'>

export function copyAddresses({
  remoteAddress,
  remotePort,
  localAddress,
  localPort,
}: Addresses): Addresses {
  return { remoteAddress, remotePort, localAddress, localPort }
}

/** An address as it stands in a URL. */
export function bracketed(address: string): string {
  return address.includes(':') ? `[${address.split('%', 1)[0]}]` : address
}
