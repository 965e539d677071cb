/** The value of a header: one line, or one line for each item of a list. */
export type HeaderValue = string | readonly string[]

/**
 * Headers as a caller writes them: an object, in which `undefined` means no header, or pairs of name
 * and value. A native `Headers` and any {@link HeadersInterface} are such pairs.
 */
export type HeadersInput =
  | Readonly<Record<string, HeaderValue | undefined>>
  | Iterable<readonly [string, string]>

/**
 * The headers of a message, read-only. Names are matched in any letter case.
 *
 * Iteration gives one `[name, value]` pair for each line, with the name in lower case. Lines of one
 * name keep their order. A value never holds a line break or a character above U+00FF.
 */
export interface HeadersInterface extends Iterable<[string, string]> {
  /**
   * The value, or `null` if there is no such header.
   *
   * Several lines are joined by `, ` (`Cookie` by `; `). `Set-Cookie` cannot be joined without
   * loss, so it gives its first line: read it with {@link HeadersInterface.getAll}.
   */
  get(name: string): string | null

  /** Each line of that name, in order and not split at commas, in an array the caller may keep. */
  getAll(name: string): string[]

  /** Whether there is a line of that name, even an empty one. */
  has(name: string): boolean

  /**
   * What iteration gives, as `[name, value, name, value, …]`.
   *
   * An implementer that stores headers this way can offer it to spare adapters a copy. The caller
   * never changes it.
   */
  readonly flat?: readonly string[]
}
