import type { Awaitable } from '@tenon/message-interface'
import ipaddr from 'ipaddr.js'

const maxPlainKeyLength = 128
const translatedPrefix = [0x64, 0xff9b, 0, 0, 0, 0]

/** The client behind an address: an IPv4 address, however it is spelled, or an IPv6 subnet. */
export function addressKey(address: string, subnet: number): string {
  if (!address.includes(':')) return address
  const [withoutZone = ''] = address.split('%')
  if (!ipaddr.IPv6.isValid(withoutZone)) return address
  const parsed = ipaddr.IPv6.parse(withoutZone)
  // All of IPv4 lies within one subnet, whether a dual-stack socket or NAT64 has mapped it.
  const isTranslated = translatedPrefix.every((part, index) => parsed.parts[index] === part)
  if (isTranslated || parsed.isIPv4MappedAddress()) return parsed.toByteArray().slice(12).join('.')
  const parts = parsed.parts.map((part, index) => {
    const dropped = Math.min(Math.max(16 * (index + 1) - subnet, 0), 16)
    return (part >> dropped) << dropped
  })
  return `${new ipaddr.IPv6(parts).toString()}/${subnet}`
}

/** What the `key` function gave, as part of a store's key. A long one is hashed to save room. */
export function chosenKey(key: string | number): Awaitable<string> {
  if (typeof key !== 'string' && typeof key !== 'number') {
    throw new TypeError(`rateLimit: the "key" function must give a string; got ${typeof key}`)
  }
  const text = String(key)
  if (text.length <= maxPlainKeyLength) return `key:${text}`
  return crypto.subtle
    .digest('SHA-256', new TextEncoder().encode(text))
    .then((hash) => `hash:${btoa(String.fromCharCode(...new Uint8Array(hash)))}`)
}
