import { HttpError } from '@tenon/errors'

const maxFields = 10_000

/** Throws when a form that has `count` fields so far gets one more. */
export function checkRoomForField(count: number): void {
  if (count >= maxFields) throw new HttpError(413, `The form has more than ${maxFields} fields`)
}

export function copyForm(form: FormData): FormData {
  const copy = new FormData()
  for (const [name, value] of form) copy.append(name, value)
  return copy
}
