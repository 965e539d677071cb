const compressible = new RegExp(
  [
    '^text/',
    '[/+](?:json|xml|yaml|json-seq)$',
    '^application/(?:x-)?(?:javascript|ecmascript|ndjson|jsonl|yaml|toml|graphql|sql|wasm|rtf|tar|www-form-urlencoded|vnd\\.ms-fontobject)$',
    '^font/(?:ttf|otf)$',
    '^image/(?:bmp|x-icon|vnd\\.microsoft\\.icon)$',
  ].join('|'),
)

/** The media type of a `Content-Type`, in lower case. */
export function mediaType(contentType: string | null): string {
  return (contentType ?? '').split(';', 1)[0]!.trim().toLowerCase()
}

/** Whether content of this `Content-Type` shrinks: text, JSON, XML, and what has no compression of its own. */
export function isCompressible(contentType: string): boolean {
  return compressible.test(mediaType(contentType))
}
