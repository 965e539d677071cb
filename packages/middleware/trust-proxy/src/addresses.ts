import ipaddr from 'ipaddr.js'

type Address = ipaddr.IPv4 | ipaddr.IPv6

const namedRanges = new Map([
  ['loopback', ['127.0.0.0/8', '::1']],
  ['private', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
  ['link-local', ['169.254.0.0/16', 'fe80::/10']],
  ['unix', []],
])

/** Not the short, octal and hexadecimal forms of IPv4, which programs read in different ways. */
function parseAddress(text: string): Address | undefined {
  if (!text.includes(':')) {
    return ipaddr.IPv4.isValidFourPartDecimal(text) ? ipaddr.IPv4.parse(text) : undefined
  }
  // A zone names an interface, and ipaddr.js refuses such names as `br-lan` and `eth0.2`.
  const [, plain] = /^([\da-f:.]+)(?:%[\w.-]+)?$/i.exec(text) ?? []
  // In hexadecimal first, since it also takes `::10.0.0.1` and `::ffff:0xa.0.0.1` for 10.0.0.1.
  const host = plain === undefined ? undefined : URL.parse(`http://[${plain}]`)?.hostname
  return host === undefined ? undefined : ipaddr.process(host.slice(1, -1))
}

function parseRange(written: unknown): [Address, number] {
  const [, text = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(String(written).trim()) ?? []
  const address = parseAddress(text)
  const width = address?.kind() === 'ipv4' ? 32 : 128
  // The prefix of an IPv4-mapped range counts the 96 bits that unmapping took off.
  const unmapped = text.includes(':') ? 128 - width : 0
  const prefix = bits === undefined ? width : Number(bits) - unmapped
  if (address !== undefined && prefix >= 0 && prefix <= width) return [address, prefix]
  const names = [...namedRanges.keys()].join(', ')
  throw new TypeError(
    `trustProxy: ${JSON.stringify(written)} is no address or range; write "10.0.0.1", "10.0.0.0/8" or one of ${names}`,
  )
}

/** A function that tells whether an address lies in one of these ranges. */
export function addressMatcher(list: readonly string[]): (address: string | undefined) => boolean {
  const ranges = list.flatMap((item) => namedRanges.get(item) ?? [item]).map(parseRange)
  return (text) => {
    const address = text === undefined ? undefined : parseAddress(text)
    if (address === undefined) return false
    return ranges.some(
      ([base, bits]) => base.kind() === address.kind() && address.match(base, bits),
    )
  }
}

/** One end of a hop. A proxy may hide it, as `unknown` or `_name`. */
export interface Endpoint {
  readonly remoteAddress: string | undefined
  readonly remotePort: number | undefined
}

export function parsePort(text: string | undefined): number | undefined {
  const port = /^\d{1,5}$/.test(text ?? '') ? Number(text) : 0
  return port >= 1 && port <= 65_535 ? port : undefined
}

/** Reads `192.0.2.1`, `192.0.2.1:4711`, `2001:db8::1`, `[2001:db8::1]` and `[2001:db8::1]:4711`. */
export function parseEndpoint(text = ''): Endpoint {
  const [, bracketed, dotted, port] = /^(?:\[([^\]]*)\]|([\d.]+))(?::([\w.-]+))?$/.exec(text) ?? []
  const remoteAddress = parseAddress(bracketed ?? dotted ?? text)?.toString()
  return { remoteAddress, remotePort: remoteAddress === undefined ? undefined : parsePort(port) }
}
