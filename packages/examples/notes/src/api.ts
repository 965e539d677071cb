import type { App } from '@tenon/app'
import { bearerAuth } from '@tenon/auth'
import { cors } from '@tenon/cors'
import { httpCache } from '@tenon/http-cache'
import { empty, json } from '@tenon/message'
import type { Store } from '@tenon/store-interface'
import { validate } from '@tenon/validate'
import { draftSchema } from './draft.ts'
import type { Notebook } from './notebook.ts'

interface Needs {
  readonly notebook: Notebook
  readonly cache: Store
  readonly token: string
}

export function addApi(app: App, { notebook, cache, token }: Needs): void {
  const api = app.group('/api', {
    middleware: [cors({ origin: '*' }), httpCache({ store: cache })],
  })
  api.get('/notes', () => notebook.list(), { name: 'api.notes' })
  api.get('/notes/:id', (_, { id }) => notebook.get(id), { name: 'api.note' })
  api.get('/stats', async () => {
    const stats = { notes: (await notebook.list()).length, countedAt: new Date() }
    return json(stats, { headers: { 'Cache-Control': 'max-age=10, stale-while-revalidate=60' } })
  })

  const input = validate({ json: draftSchema })
  const writing = api.group('/notes', { middleware: [bearerAuth({ tokens: { ada: token } })] })
  writing.post(
    '/',
    async (request) => {
      const note = await notebook.add(input.values(request).json)
      return json(note, {
        status: 201,
        headers: { Location: app.url('api.note', { id: note.id }) },
      })
    },
    { middleware: [input] },
  )
  writing.put('/:id', (request, { id }) => notebook.replace(id, input.values(request).json), {
    middleware: [input],
  })
  writing.delete('/:id', (_, { id }) => notebook.remove(id).then(() => empty()))
}
