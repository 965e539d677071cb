import type { LogContext } from '@tenon/logger-interface'
import { memo } from './memo.ts'
import { cut, ErrorData, type Sanitizer } from './sanitizer.ts'

const maxMessage = 65_536

/** Text at the even positions, and the names of placeholders at the odd ones. */
const partsOf = memo((message) => cut(message).split(/\{([\p{L}\p{M}\p{N}_.$-]+)\}/u))

function has(holder: unknown, key: string): holder is LogContext {
  try {
    return typeof holder === 'object' && holder !== null && Object.hasOwn(holder, key)
  } catch {
    return false
  }
}

function toText(value: unknown): string {
  if (value instanceof ErrorData) return `${value.name}: ${value.message}`
  return typeof value === 'object' ? JSON.stringify(value) : String(value as string)
}

function fill(name: string, context: LogContext, sanitizer: Sanitizer): string | undefined {
  if (has(context, name)) return toText(sanitizer.field(context, name))
  const [first = '', ...path] = name.split('.')
  if (!has(context, first)) return undefined
  let value = sanitizer.field(context, first)
  for (const key of path) {
    if (!has(value, key)) return undefined
    value = value[key]
  }
  return toText(value)
}

/** The message with `{key}` and `{key.inner}` filled in. What the context lacks stays as it is. */
export function interpolate(message: string, context: LogContext, sanitizer: Sanitizer): string {
  if (!message.includes('{')) return cut(message)
  const parts = partsOf(message)
  let text = parts[0]!
  for (let index = 1; index < parts.length; index += 2) {
    if (text.length > maxMessage) return `${text}…`
    const name = parts[index]!
    text += (fill(name, context, sanitizer) ?? `{${name}}`) + parts[index + 1]!
  }
  return text
}

/** The keys that the message shows whole. */
export function placeholdersOf(message: string): string[] {
  return partsOf(message).filter((_, index) => index % 2 === 1)
}
