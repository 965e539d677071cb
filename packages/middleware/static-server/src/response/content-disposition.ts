const percentEscape = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase()}`

/**
 * The value of a `Content-Disposition` header for any file name: an ASCII `filename` for old
 * clients, and the true name as `filename*` where they differ. Slashes and control characters, which
 * no saved file can have in its name, become `_`.
 *
 * @example
 * ```ts
 * stream(rows, { headers: { 'Content-Disposition': contentDisposition('Übersicht.csv') } })
 * ```
 */
export function contentDisposition(
  fileName: string,
  type: 'attachment' | 'inline' = 'attachment',
): string {
  const name = fileName.normalize('NFC').replaceAll(/[/\\\p{Cc}\p{Cs}]/gu, '_')
  if (name === '') return type
  // Browsers disagree on escaped quotes, and some decode a percent sign.
  const ascii = name
    .normalize('NFD')
    .replaceAll(/\p{M}/gu, '')
    .replaceAll(/[^ -~]|["%]/gu, '_')
  const plain = `${type}; filename="${ascii}"`
  if (ascii === name) return plain
  return `${plain}; filename*=UTF-8''${encodeURIComponent(name).replaceAll(/['()*]/g, percentEscape)}`
}
