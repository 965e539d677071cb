// A token is a nonce and its signature. No two are alike, so a compressed page leaks nothing of one.

const nonceBytes = 16
const tokenFormat = /^[\w-]{64}$/

function importSecret(secret: string): Promise<CryptoKey> {
  const bytes = new TextEncoder().encode(`csrf:${secret}`)
  const algorithm = { name: 'HMAC', hash: 'SHA-256' }
  return crypto.subtle.importKey('raw', bytes, algorithm, false, ['sign', 'verify'])
}

export async function createToken(secret: string): Promise<string> {
  const nonce = crypto.getRandomValues(new Uint8Array(nonceBytes))
  const signature = await crypto.subtle.sign('HMAC', await importSecret(secret), nonce)
  const base64 = btoa(String.fromCharCode(...nonce, ...new Uint8Array(signature)))
  return base64.replaceAll('+', '-').replaceAll('/', '_')
}

export async function isTokenOf(token: string, secret: string): Promise<boolean> {
  if (!tokenFormat.test(token)) return false
  const binary = atob(token.replaceAll('-', '+').replaceAll('_', '/'))
  const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0))
  const [nonce, signature] = [bytes.slice(0, nonceBytes), bytes.slice(nonceBytes)]
  return crypto.subtle.verify('HMAC', await importSecret(secret), signature, nonce)
}
