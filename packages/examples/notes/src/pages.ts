import type { App } from '@tenon/app'
import { html, redirect } from '@tenon/message'
import { readDraft } from './draft.ts'
import { layout } from './layout.ts'
import type { Notebook } from './notebook.ts'

export function addPages(app: App, notebook: Notebook): void {
  app.get('/', () => {
    const items = notebook
      .list()
      .map(({ id, title }) => html`<li><a href="${app.url('note', { id })}">${title}</a></li>`)
    return layout(
      'All notes',
      html`${items.length > 0 ? html`<ul>${items}</ul>` : html`<p>No notes yet.</p>`}
        <h2>New note</h2>
        <form method="post" action="/notes">
          <label>Title <input name="title" required maxlength="200"></label>
          <label>Text <textarea name="body" rows="4"></textarea></label>
          <button>Save</button>
        </form>`,
    )
  })

  app.post('/notes', async (request) => {
    const { id } = notebook.add(readDraft(Object.fromEntries(await request.form())))
    return redirect(app.url('note', { id }), { status: 303 })
  })

  app.get(
    '/notes/:id',
    (_, { id }) => {
      const { title, body } = notebook.get(id)
      return layout(
        title,
        html`<p class="note">${body}</p>
          <form method="post" action="${app.url('note.delete', { id })}"><button>Delete</button></form>`,
      )
    },
    { name: 'note' },
  )

  app.post(
    '/notes/:id/delete',
    (_, { id }) => {
      notebook.remove(id)
      return redirect('/', { status: 303 })
    },
    { name: 'note.delete' },
  )
}
