import type { App } from '@tenon/app'
import { implement } from '@tenon/endpoints'
import { NotFoundError } from '@tenon/errors'
import { getLogger } from '@tenon/request-log'
import { api, type Note } from './api.ts'

export function addNoteRoutes(app: App): void {
  // In memory, so a restart empties it. Your database goes here.
  const notes = new Map<number, Note>()
  let lastId = 0

  app.route(implement(api.listNotes, () => [...notes.values()]))

  app.route(
    implement(api.addNote, ({ json }, request) => {
      const note = { id: ++lastId, ...json }
      getLogger(request).debug('Saving note {id}', { id: note.id })
      notes.set(note.id, note)
      return note
    }),
  )

  app.route(
    implement(api.getNote, ({ params }) => {
      const note = notes.get(params.id)
      if (!note) throw new NotFoundError(`There is no note ${params.id}`)
      return note
    }),
  )
}
