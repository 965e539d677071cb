import { uniqueHex } from './random.ts'

const version = 1

/** What an app has put in a session. */
export interface Content {
  readonly data: Readonly<Record<string, unknown>>
  readonly flash: Readonly<Record<string, unknown>>
}

/** A stored session. Its lock is part of it, so one compare-and-set both checks the lock and saves. */
export interface SessionRecord {
  /** The {@link Content} as JSON, so that locking neither parses nor writes it anew. */
  readonly content: string
  /** New with every lock and every save, so it tells a holder whether the lock is still its own. */
  readonly revision: string
  readonly secret: string
  readonly createdAt: number
  readonly usedAt: number
  readonly lockedUntil?: number | undefined
}

/** A session as it was seen in the store. `text` is what a compare-and-set must still find. */
export interface Stored {
  readonly id: string
  readonly text: string
  readonly record: SessionRecord
}

/** What `regenerate` leaves under the old id. */
export interface Replaced {
  readonly replacedAt: number
}

export function formatRecord(record: SessionRecord | Replaced): string {
  if ('replacedAt' in record) return JSON.stringify({ version, replacedAt: record.replacedAt })
  const { secret, createdAt, content, revision, usedAt, lockedUntil } = record
  const identity = `"secret":${JSON.stringify(secret)},"createdAt":${createdAt}`
  const use = `"revision":${JSON.stringify(revision)},"usedAt":${usedAt}`
  const lock = lockedUntil === undefined ? '' : `,"lockedUntil":${lockedUntil}`
  return `{"version":${version},${identity},${content.slice(1, -1)},${use}${lock}}`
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
  const { version: found, replacedAt, createdAt, usedAt, lockedUntil } = fields
  if (typeof found === 'number' && found > version) {
    throw new Error(`"${key}" has format version ${found}; upgrade @tenon/session to read it`)
  }
  const are = (type: string, ...names: string[]): boolean =>
    names.every((name) => typeof fields[name] === type && fields[name] !== null)
  const isSound =
    replacedAt === undefined
      ? are('string', 'revision', 'secret') &&
        are('object', 'data', 'flash') &&
        [createdAt, usedAt, lockedUntil === undefined ? 0 : lockedUntil].every(Number.isFinite)
      : Number.isFinite(replacedAt)
  if (found !== version || !isSound) {
    throw new Error(`"${key}" is damaged; delete it from the sessions' store`)
  }
  if (replacedAt !== undefined) return { replacedAt } as Replaced
  const { secret, data, flash, revision } = fields
  const content = JSON.stringify({ data, flash })
  return { secret, createdAt, content, revision, usedAt, lockedUntil } as SessionRecord
}

/** The next revision of a record, used now. It is unlocked, unless `lockedUntil` is given. */
export function revise(
  { secret, createdAt, content }: Pick<SessionRecord, 'secret' | 'createdAt' | 'content'>,
  lockedUntil?: number,
): SessionRecord {
  return { secret, createdAt, content, revision: uniqueHex(), usedAt: Date.now(), lockedUntil }
}
