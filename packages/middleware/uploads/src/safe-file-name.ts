const maxStemBytes = 200

/** Both ends of a very long name, since normalising a run of combining marks takes quadratic time. */
const shortened = (name: string): string =>
  name.length > 1024 ? name.slice(0, 992) + name.slice(-32) : name

function clean(text: string): string {
  // Joiners stay: Persian and Indic words need them.
  return text.replaceAll(/[^\p{L}\p{M}\p{N}\p{Join_Control}._-]+/gu, '-').replaceAll(/\.{2,}/g, '.')
}

/** A name's stem, and its extension with the dot. */
export function splitName(name: string): [stem: string, extension: string] {
  const extension = /(?:\.tar)?\.[a-z\d]{1,16}$/i.exec(name)?.[0] ?? ''
  return [name.slice(0, name.length - extension.length), extension]
}

/**
 * A client's file name as one that is safe in a folder, on any system: no path, no leading dot or
 * dash, no device name, and only letters of any script, digits, `.`, `_` and `-`.
 *
 * @example
 * ```ts
 * safeFileName('../My résumé (2).pdf') // 'My-résumé-2.pdf'
 * ```
 */
export function safeFileName(name: string): string {
  const base = name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1)
  const [stem, extension] = splitName(clean(shortened(base).normalize()))
  const start = stem.replace(/^[.-]+/, '')
  const { read } = new TextEncoder().encodeInto(start, new Uint8Array(maxStemBytes))
  const safe = (start.slice(0, read).replace(/[.-]+$/, '') || 'file') + extension
  return /^(?:con|prn|aux|nul|(?:com|lpt)[\d¹²³])(?:\.|$)/i.test(safe) ? `_${safe}` : safe
}
