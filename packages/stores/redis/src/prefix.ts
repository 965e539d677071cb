/** The start of every key: the user's prefix and the format's version. */
export function versionedPrefix(owner: string, prefix = 'tenon:'): string {
  if (/[{}]/.test(prefix)) {
    throw new TypeError(
      `${owner}: a brace in "prefix" would put all keys on one node of a cluster; leave it out`,
    )
  }
  return `${prefix}v1:`
}
