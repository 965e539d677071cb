import type { HeadersInterface } from '@tenon/message-interface'

export type Lines = [name: string, value: string][]

/** They describe the content, or say who may share it: a cache must see them, whoever set them. */
const alwaysShown = /^(?:cache-control|vary|content-.*)$/

/**
 * Parts a host's response headers into its route's own, and those that were there before the bridge.
 * The latter belong to this one request (a cookie, an id), so a cache must not store them.
 */
export function splitHeaders(before: Lines, now: Lines): { own: Lines; outer: Lines } {
  const own: Lines = []
  const outer: Lines = []
  for (const line of now) {
    const [name, value] = line
    const wasThere = before.some((old) => old[0] === name && old[1] === value)
    ;(wasThere && !alwaysShown.test(name) ? outer : own).push(line)
  }
  return { own, outer }
}

/** A response's headers over a host's. Cookies and `Vary` add up. */
export function mergeHeaders(outer: Lines, own: HeadersInterface): Lines {
  const stays = ([name, value]: Lines[number]): boolean =>
    name === 'set-cookie' || name === 'vary' ? !own.getAll(name).includes(value) : !own.has(name)
  return [...outer.filter(stays), ...own]
}

/** What `get` gives for each name, in one pass: a client may send a thousand lines. */
export function valuesByName(headers: HeadersInterface): Map<string, string> {
  const values = new Map<string, string>()
  for (const [name, value] of headers) {
    const earlier = values.get(name)
    if (earlier === undefined) values.set(name, value)
    else if (name !== 'set-cookie')
      values.set(name, earlier + (name === 'cookie' ? '; ' : ', ') + value)
  }
  return values
}

/** The names whose lines differ. */
export function changedNames(before: HeadersInterface, after: HeadersInterface): string[] {
  if (before === after) return []
  const [old, now] = [valuesByName(before), valuesByName(after)]
  return [...new Set([...old.keys(), ...now.keys()])].filter(
    (name) => old.get(name) !== now.get(name),
  )
}
