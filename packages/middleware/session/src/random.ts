export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
}

/** 128 random bits, in hex. */
export function randomHex(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(16)))
}

const usesOfPrefix = 1000
let prefix = ''
let uses = 0

/** Never the same twice, in any process, but no secret: a count after random bits, which cost more. */
export function uniqueHex(): string {
  if (uses === 0) prefix = randomHex()
  uses = (uses + 1) % usesOfPrefix
  return prefix + uses
}
