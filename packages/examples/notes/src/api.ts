import type { App } from '@tenon/app'
import { empty, json } from '@tenon/message'
import { readDraft } from './draft.ts'
import type { Notebook } from './notebook.ts'

export function addApi(app: App, notebook: Notebook): void {
  app
    .group('/api/notes')
    .get('/', () => notebook.list(), { name: 'api.notes' })
    .post('/', async (request) => {
      const note = notebook.add(readDraft(await request.json()))
      return json(note, {
        status: 201,
        headers: { Location: app.url('api.note', { id: note.id }) },
      })
    })
    .get('/:id', (_, { id }) => notebook.get(id), { name: 'api.note' })
    .put('/:id', async (request, { id }) => notebook.replace(id, readDraft(await request.json())))
    .delete('/:id', (_, { id }) => {
      notebook.remove(id)
      return empty()
    })
}
