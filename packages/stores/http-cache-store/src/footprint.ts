/** What the objects around a response take, here and in a cache, so that empty ones are bounded too. */
const bytesPerResponse = 2048
const bytesPerHeader = 64

/** The memory that a kept response takes beside its body. `texts` are what else is kept with it. */
export function footprint(
  headers: readonly (readonly [string, string])[],
  texts: readonly string[],
): number {
  let size = bytesPerResponse
  for (const [name, value] of headers) size += bytesPerHeader + name.length + value.length
  for (const text of texts) size += text.length
  return size
}
