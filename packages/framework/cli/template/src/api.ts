// What the API reads and answers. No server code goes here, so a browser can import it too.
import { endpoint } from '@tenon/endpoints'
import { z } from 'zod'

const NewNote = z.object({ title: z.string().trim().min(1).max(200) }).meta({ id: 'NewNote' })
export const Note = NewNote.extend({ id: z.int().positive() }).meta({ id: 'Note' })
export type Note = z.infer<typeof Note>

export const api = {
  listNotes: endpoint('GET', '/notes', {
    summary: 'List the notes',
    responses: { 200: z.array(Note) },
  }),
  addNote: endpoint('POST', '/notes', {
    summary: 'Add a note',
    json: NewNote,
    responses: { 201: Note },
  }),
  getNote: endpoint('GET', '/notes/:id', {
    summary: 'Read a note',
    params: Note.pick({ id: true }),
    responses: { 200: Note, 404: null },
  }),
}
