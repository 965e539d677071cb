import { NotFoundError } from '@tenon/errors'
import { redirect } from '@tenon/message'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { RouteGroup } from '@tenon/router'
import { getSession } from '@tenon/session'
import { sendFile } from '@tenon/static-server'
import { getFile, uploads } from '@tenon/uploads'
import { validate } from '@tenon/validate'
import type { View } from '@tenon/view'
import { draftSchema } from './draft.ts'
import { loggedIn } from './login.ts'
import type { Notebook } from './notebook.ts'

async function redirectWithNotice(
  request: RequestInterface,
  location: string,
  notice: string,
): Promise<ResponseInterface> {
  const session = await getSession(request)
  session.flash('notice', notice)
  return redirect(location, { status: 303 })
}

export function addPages(
  pages: RouteGroup,
  { view, notebook }: { view: View; notebook: Notebook },
): void {
  pages.get(
    '/',
    async (request) => view.render(request, 'notes.njk', { notes: await notebook.list() }),
    { name: 'home' },
  )

  pages.get(
    '/notes/:id',
    async (request, { id }) => view.render(request, 'note.njk', { note: await notebook.get(id) }),
    { name: 'note' },
  )

  pages.get(
    '/notes/:id/attachment',
    async (request, { id }) => {
      const { attachment } = await notebook.get(id)
      if (attachment === undefined) throw new NotFoundError('This note has no attachment')
      // As a download, so that an uploaded page cannot run its scripts on this site.
      return sendFile(request, attachment.file, {
        root: notebook.attachments,
        download: attachment.name,
      })
    },
    { name: 'note.attachment' },
  )

  const input = validate({ form: draftSchema })
  const writing = pages.group('/notes', { middleware: [loggedIn] })
  writing.get('/new', (request) => view.render(request, 'new.njk'), { name: 'note.new' })

  writing.post(
    '/new',
    async (request) => {
      const { values, errors } = await input.check(request)
      if (errors) {
        const typed = Object.fromEntries(await request.form())
        return view.render(request, 'new.njk', { typed, errors }, { status: 400 })
      }
      const { id } = await notebook.add(values.form, getFile(request, 'attachment'))
      return redirectWithNotice(request, `/notes/${id}`, 'The note is saved')
    },
    { middleware: [uploads({ maxFiles: 1, maxFileSize: 10 * 1024 * 1024 })] },
  )

  writing.post(
    '/:id/delete',
    async (request, { id }) => {
      await notebook.remove(id)
      return redirectWithNotice(request, '/', 'The note is deleted')
    },
    { name: 'note.delete' },
  )
}
