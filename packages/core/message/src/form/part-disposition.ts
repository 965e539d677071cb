import { attempt } from '../attempt.ts'

// Browsers do not escape backslashes here, so `"a\"` is a whole value when the line or a `;` follows.
const parameter = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g

/** Undoes what browsers (`%22`) and older clients (`\"`) do to a name in quotes. */
const unescapeName = (name: string): string =>
  name.replaceAll(/%22|%0D|%0A|\\"/g, (escape) =>
    escape === '\\"' ? '"' : decodeURIComponent(escape),
  )

/** The `filename*` of RFC 8187, which .NET sends. */
function extendedName(value = ''): string | undefined {
  const match = /^(?:utf-8|us-ascii)'[^']*'(.*)$/i.exec(value)
  return match ? attempt(() => decodeURIComponent(match[1]!)) : undefined
}

/** A long file name in the numbered pieces of RFC 2231, which Python's `email` writes. */
function continuedName(parameters: ReadonlyMap<string, string>): string | undefined {
  let joined: string | undefined
  for (let index = 0; ; index++) {
    const plain = parameters.get(`filename*${index}`)?.replaceAll('%', '%25')
    const piece = parameters.get(`filename*${index}*`) ?? plain
    if (piece === undefined) return extendedName(joined)
    joined = (joined ?? (plain === undefined ? '' : "utf-8''")) + piece
  }
}

/** The field name and file name in the `Content-Disposition` of a form's part. */
export function readDisposition(
  header = '',
): [name: string | undefined, filename: string | undefined] {
  const parameters = new Map<string, string>()
  for (const [, key, quoted, bare] of header.matchAll(parameter)) {
    parameters.set(key!.toLowerCase(), bare?.trim() ?? unescapeName(quoted!))
  }
  const filename =
    extendedName(parameters.get('filename*')) ??
    parameters.get('filename') ??
    continuedName(parameters)
  return [parameters.get('name'), filename]
}
