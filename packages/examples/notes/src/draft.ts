import { ValidationError } from '@tenon/errors'

export interface Draft {
  readonly title: string
  readonly body: string
}

/** Throws a 400 with a message for each bad field. */
export function readDraft(input: unknown): Draft {
  const { title, body = '' } = Object(input) as Record<string, unknown>
  const faults: Record<string, string> = {}
  if (typeof title !== 'string' || title.trim() === '') faults['title'] = 'Give the note a title'
  else if (title.length > 200) faults['title'] = 'Keep the title to 200 characters'
  if (typeof body !== 'string') faults['body'] = 'The body must be text'
  else if (body.length > 20_000) faults['body'] = 'Keep the body to 20,000 characters'
  if (Object.keys(faults).length > 0) throw new ValidationError('The note is not valid', faults)
  return { title: String(title).trim(), body: String(body) }
}
