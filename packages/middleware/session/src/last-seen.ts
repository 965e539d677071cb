import { LRUCache } from 'lru-cache'
import type { Stored } from './record.ts'

const maxBytes = 16 * 1024 * 1024
/** So that one large session does not push out hundreds. */
const maxBytesEach = 64 * 1024

interface Sighting {
  stored: Stored
  /** Whether the last read found it as this process had left it, so that no other seems to use it. */
  isUndisturbed: boolean
}

/**
 * Recent sessions, as this process last read or wrote them. Nothing here is trusted: it counts only
 * once the store has given the same text, or has accepted a swap that expects it.
 */
export class LastSeen {
  readonly #sightings = new LRUCache<string, Sighting>({
    maxSize: maxBytes,
    maxEntrySize: maxBytesEach,
    // The content is held twice, at up to two bytes for a character.
    sizeCalculation: ({ stored }) => 700 + 4 * stored.record.content.length,
  })

  /** What the store most likely holds. `isFresh` says that this very request has read it. */
  guess(id: string, isFresh: boolean): Stored | undefined {
    const sighting = this.#sightings.get(id)
    return isFresh || sighting?.isUndisturbed ? sighting?.stored : undefined
  }

  /** The session, if the store's `text` is what was last seen. Otherwise it is forgotten. */
  confirm(id: string, text: string | undefined): Stored | undefined {
    const sighting = this.#sightings.get(id)
    if (sighting === undefined || sighting.stored.text !== text) return this.forget(id)
    sighting.isUndisturbed = true
    return sighting.stored
  }

  note(stored: Stored): Stored {
    const { id, record } = stored
    const sighting = this.#sightings.get(id)
    if (sighting?.stored.record.content === record.content) sighting.stored = stored
    else this.#sightings.set(id, { stored, isUndisturbed: sighting?.isUndisturbed ?? false })
    return stored
  }

  forget(id: string): undefined {
    this.#sightings.delete(id)
  }
}
