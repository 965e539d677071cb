import { readFileSync } from 'node:fs'

const manual = readFileSync(
  new URL('../../../../../docs/caching-and-storage/redis.md', import.meta.url),
  'utf8',
)

/** The rules that the manual gives every user. */
export const basicRules = /ACL SETUSER tenon on >PASSWORD([^`]+)/
  .exec(manual)![1]!
  .trim()
  .split(/\s+/)

/** The rules in the row of the manual's table that starts with these words. */
export function rulesFor(setUp: string): string[] {
  const [, rules] = new RegExp(`^\\| ${setUp}[^|]*\\| \`(\\+.+)\``, 'm').exec(manual)!
  return rules!.replaceAll('\\', '').split(' ')
}

/** Settings that give a server the manual's user, and no right beyond it. */
export const manualUser = (...setUps: string[]) => [
  ...'--user tenon on >PASSWORD'.split(' '),
  ...basicRules,
  ...setUps.flatMap(rulesFor),
]

export const asUser = (url: string) => url.replace('//', '//tenon:PASSWORD@')
