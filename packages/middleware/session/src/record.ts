import { randomHex } from './random.ts'

const version = 1

/** What an app has put in a session. */
export interface Content {
  readonly data: Readonly<Record<string, unknown>>
  readonly flash: Readonly<Record<string, unknown>>
}

/** A stored session. Its lock is part of it, so one compare-and-set both checks the lock and saves. */
export interface SessionRecord extends Content {
  /** New with every lock and every save, so it tells a holder whether the lock is still its own. */
  readonly revision: string
  readonly secret: string
  readonly createdAt: number
  readonly usedAt: number
  readonly lockedUntil?: number | undefined
}

/** What `regenerate` leaves under the old id. */
export interface Replaced {
  readonly replacedAt: number
}

export function formatRecord(record: SessionRecord | Replaced): string {
  return JSON.stringify({ version, ...record })
}

function parseFields(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text))
  } catch {
    // The parser's message would show the session's content.
    return {}
  }
}

/** `key` is where the store has it, for the error. */
export function parseRecord(key: string, text: string): SessionRecord | Replaced {
  const fields = parseFields(text)
  const { version: found, replacedAt, createdAt, usedAt, lockedUntil = 0 } = fields
  if (typeof found === 'number' && found > version) {
    throw new Error(`"${key}" has format version ${found}; upgrade @tenon/session to read it`)
  }
  const are = (type: string, ...names: string[]): boolean =>
    names.every((name) => typeof fields[name] === type && fields[name] !== null)
  const isSound =
    replacedAt === undefined
      ? are('string', 'revision', 'secret') &&
        are('object', 'data', 'flash') &&
        [createdAt, usedAt, lockedUntil].every(Number.isFinite)
      : Number.isFinite(replacedAt)
  if (found === version && isSound) return fields as unknown as SessionRecord | Replaced
  throw new Error(`"${key}" is damaged; delete it from the sessions' store`)
}

/** The record with these changes, as its next revision, used now, and unlocked unless they say so. */
export function revise(
  record: Omit<SessionRecord, 'revision' | 'usedAt'>,
  changes?: Partial<SessionRecord>,
): SessionRecord {
  return {
    ...record,
    revision: randomHex(),
    usedAt: Date.now(),
    lockedUntil: undefined,
    ...changes,
  }
}
