import { ConflictError, NotFoundError } from '@tenon/errors'
import type { Draft } from './draft.ts'

export interface Note extends Draft {
  readonly id: number
}

const maxNotes = 10_000

export class Notebook {
  readonly #notes = new Map<string, Note>()
  #lastId = 0

  /** The newest first. */
  list(): Note[] {
    return [...this.#notes.values()].reverse()
  }

  get(id: string): Note {
    const note = this.#notes.get(id)
    if (note === undefined) throw new NotFoundError(`There is no note ${id}`)
    return note
  }

  add(draft: Draft): Note {
    if (this.#notes.size >= maxNotes)
      throw new ConflictError(`The notebook holds ${maxNotes} notes at most`)
    const note = { id: ++this.#lastId, ...draft }
    this.#notes.set(String(note.id), note)
    return note
  }

  replace(id: string, draft: Draft): Note {
    const note = { ...this.get(id), ...draft }
    this.#notes.set(id, note)
    return note
  }

  remove(id: string): void {
    this.#notes.delete(String(this.get(id).id))
  }
}
