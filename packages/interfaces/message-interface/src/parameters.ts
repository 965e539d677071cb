/**
 * Decoded names and values, read like `URLSearchParams`: a query or the cookies of a request.
 *
 * Names are case-sensitive and may repeat. Iteration gives every pair in the order it was sent.
 * Reading never throws, however the input was malformed.
 */
export interface ParametersInterface extends Iterable<[string, string]> {
  /** The first value of that name, or `null` if there is none. */
  get(name: string): string | null

  /** Every value of that name, in order. */
  getAll(name: string): string[]

  /** Whether the name is there, even with an empty value. */
  has(name: string): boolean
}

/**
 * Names and values as a caller writes them, not encoded: an object, in which a list repeats its name
 * and `undefined` leaves it out, or pairs. `URLSearchParams` is such pairs.
 */
export type ParametersInput =
  | Readonly<
      Record<string, string | number | boolean | undefined | readonly (string | number | boolean)[]>
    >
  | Iterable<readonly [string, string]>
