const encoder = /* @__PURE__ */ new TextEncoder()

export type Bytes = Uint8Array<ArrayBuffer>

export function toBytes(body: string | Uint8Array): Bytes {
  return typeof body === 'string' ? encoder.encode(body) : (body as Bytes)
}
