import type { Draft, Identity } from './draft.ts'
import { lockLost } from './failures.ts'
import type { Locks } from './locks.ts'
import type { Limits } from './options.ts'
import { revise, type Stored } from './record.ts'
import type { Records } from './records.ts'

/** Where one middleware's sessions are kept. */
export interface Storage {
  readonly records: Records
  readonly locks: Locks
  readonly limits: Limits
}

/** What the client's cookie must become: another session's, removed, or (`undefined`) as it is. */
export type CookieChange = Identity | 'removed' | undefined

/** Releases the lock and changes nothing. If that fails nothing is lost, and the lease ends it. */
export async function unlock({ locks }: Storage, held: Stored | undefined): Promise<void> {
  if (held !== undefined) await locks.release(held, revise(held.record)).catch(() => {})
}

/** Stores a draft, and releases the lock on `held`, the session that it began as, come what may. */
export async function save(
  storage: Storage,
  draft: Draft,
  held: Stored | undefined,
): Promise<CookieChange> {
  const { records, locks, limits } = storage
  const { fate, identity } = draft
  const release = async (next: Parameters<Locks['release']>[1]): Promise<void> => {
    if (held && !(await locks.release(held, next))) throw lockLost(limits.lockLeaseMs)
  }
  let content: string
  try {
    content = draft.content(limits.entryLimit)
  } catch (error) {
    await (fate === 'destroyed' ? release(undefined) : unlock(storage, held))
    throw error
  }

  const { secret, createdAt } = identity
  if (held !== undefined && fate === 'kept') {
    if (content === held.record.content) await unlock(storage, held)
    else await release(revise({ secret, createdAt, content }))
    return undefined
  }
  if (fate === 'destroyed') await release(undefined)
  if (draft.isEmpty && !draft.isWanted) return fate === 'destroyed' ? 'removed' : undefined

  // The new session comes first: a failure in between must leave the client with its old one.
  const created = revise({ secret, createdAt, content })
  try {
    if (!(await records.put(identity.id, undefined, created))) throw lockLost(limits.lockLeaseMs)
    if (held && fate === 'copied') await release(revise(held.record))
    if (fate === 'replaced') await release({ replacedAt: Date.now() })
    return identity
  } catch (error) {
    records.undo(identity.id, created, undefined)
    void unlock(storage, held)
    throw error
  }
}
