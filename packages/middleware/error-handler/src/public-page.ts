import type { PublicError } from '@tenon/errors'
import type { HtmlFragment } from '@tenon/message'
import { definitions, page } from './page.ts'

function dataRows(data: unknown): [string, string][] {
  const rows = Object.entries(data && typeof data === 'object' ? data : { details: data })
  return rows.map(([name, value]) => [
    name,
    typeof value === 'string' ? value : JSON.stringify(value),
  ])
}

export function publicPage({ status, message, data }: PublicError): HtmlFragment {
  const details = data !== undefined && definitions(dataRows(data))
  return page(`${status} ${message}`, status, message, details)
}
