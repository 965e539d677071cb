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

export function parseRecord(text: string): SessionRecord | Replaced {
  const fields: Record<string, unknown> = Object(JSON.parse(text))
  if (fields['version'] !== version) {
    throw new Error(
      `A session has format version ${JSON.stringify(fields['version'])}; upgrade @tenon/session to read it`,
    )
  }
  const are = (type: string, ...names: string[]): boolean =>
    names.every((name) => typeof fields[name] === type && fields[name] !== null)
  const isSession =
    are('string', 'revision', 'secret') &&
    are('number', 'createdAt', 'usedAt') &&
    are('object', 'data', 'flash')
  if (isSession || are('number', 'replacedAt')) return fields as unknown as SessionRecord | Replaced
  throw new Error('A session record is damaged; delete it from the store')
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
