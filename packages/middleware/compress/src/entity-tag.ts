import type { Awaitable } from '@tenon/message-interface'
import { toBytes } from './bytes.ts'
import { builtinModule } from './runtime.ts'

interface NodeCrypto {
  createHash(name: string): { update(data: string | Uint8Array): { digest(as: 'base64'): string } }
}

const quoted = (base64: string): string => `"${base64.slice(0, 27)}"`

/** A function that gives the strong tag of some content: the same one on every runtime. */
export function entityTagger(): (content: string | Uint8Array) => Awaitable<string> {
  const node = builtinModule<NodeCrypto>('node:crypto')
  if (node) return (content) => quoted(node.createHash('sha256').update(content).digest('base64'))
  return async (content) => {
    const digest = await crypto.subtle.digest('SHA-256', toBytes(content))
    return quoted(btoa(String.fromCharCode(...new Uint8Array(digest))))
  }
}
