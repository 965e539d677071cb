import type { RequestInterface } from '@tenon/message-interface'

function readEntry(entry: string): string[] {
  const segments = entry.trim().replace(/\/\*$/, '').split('/').filter(Boolean)
  if (segments.length > 0 && !segments.some((segment) => /^:|[*?#]|:$/.test(segment)))
    return segments
  throw new TypeError(
    `"csrf.exempt" takes leading segments such as "webhooks" or "/api/hooks"; got ${JSON.stringify(entry)}`,
  )
}

function isSpelling(sent: string | undefined, wanted: string): boolean {
  try {
    return sent !== undefined && decodeURIComponent(sent) === decodeURIComponent(wanted)
  } catch {
    return false
  }
}

/** A test for paths that start with one of these, by whole segments, as the router reads them. */
export function underSegments(entries: readonly string[]): (request: RequestInterface) => boolean {
  const prefixes = entries.map(readEntry)
  if (prefixes.length === 0) return () => false
  return ({ path }) => {
    const sent = path.split('/')
    return prefixes.some((prefix) =>
      prefix.every((segment, index) => isSpelling(sent[index + 1], segment)),
    )
  }
}
