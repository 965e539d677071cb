/** @type {(prefix: string, endings: string) => string[]} */
const each = (prefix, endings) => endings.split(' ').map((ending) => prefix + ending)

/** The tests of the suite's 2021 edition that Tenon fails on purpose. docs/reference/http-cache.md says why. */
export const expectedFailures = new Set([
  ...each('age-parse-', 'nonnumeric negative float parameter numeric-parameter'),
  ...each('age-parse-', 'prefix-twoline dup-0 dup-0-twoline dup-old'),
  ...each('stale-close-', 'must-revalidate proxy-revalidate no-cache s-maxage=2'),
  ...each('304-etag-update-response-', 'Content-Encoding Content-MD5 Content-Range ETag'),
  'conditional-lm-fresh-no-lm',
  ...each('partial-store-partial-', 'reuse-partial reuse-partial-byterange reuse-partial-absent'),
  ...each('partial-store-partial-', 'reuse-partial-suffix complete'),
  'headers-store-Set-Cookie',
  '304-etag-update-response-Set-Cookie',
])
