import { isUtf8 } from 'node:buffer'

/** What a file's first bytes say, should its name call it text. */
export interface TextTraits {
  /** `undefined` for a legacy encoding, which the file's own `<meta>` or `@charset` may name. */
  readonly charset: string | undefined
  /** Whether, as a page, it links to something relative to its own folder. */
  readonly hasRelativeLinks: boolean
}

const relativeLink =
  /\s(?:href|src|srcset|action|poster)\s{0,9}=\s{0,9}["']?(?![a-z][a-z\d+.-]{0,30}:)[^\s"'/#?>]/i

function charsetOf(head: Buffer, whole: boolean): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le'
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be'
  // A part of a file may end up to three bytes into a character.
  const cuts = whole ? [0] : [0, 1, 2, 3]
  return cuts.some((cut) => isUtf8(head.subarray(0, head.length - cut))) ? 'utf-8' : undefined
}

export function sniff(head: Buffer, whole: boolean): TextTraits {
  const isMarkup = head.subarray(0, 1024).includes('<')
  return {
    charset: charsetOf(head, whole),
    hasRelativeLinks: isMarkup && relativeLink.test(head.toString('latin1').replaceAll('\0', '')),
  }
}
