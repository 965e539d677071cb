const encoder = /* @__PURE__ */ new TextEncoder()

export type Bytes = Uint8Array<ArrayBuffer>

export function toBytes(body: string | Uint8Array): Bytes {
  return typeof body === 'string' ? encoder.encode(body) : (body as Bytes)
}

export function concat(chunks: readonly Uint8Array[]): Bytes {
  if (chunks.length === 1) return chunks[0] as Bytes
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    whole.set(chunk, offset)
    offset += chunk.length
  }
  return whole
}
