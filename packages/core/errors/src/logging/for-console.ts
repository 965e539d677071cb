// The console prints every property of an error, and an HTTP client's leads to its credentials.
// Every app carries this code, so it shows a few names and no others. A logger has `briefError`.
import type { Fields } from '../is-object.ts'
import { bareUrl, errorParts, withoutCredentials } from './http-objects.ts'

const maxErrors = 100
const callDetails = ['code', 'method', 'url', 'status', 'statusCode', 'httpStatusCode', 'requestId']

/** The few details of an error that may hold a call or a secret, or `undefined` for any other. */
function safeDetails(error: Fields): Fields | undefined {
  const { config, options, request, response, $metadata, toJSON, headers, expose } = error
  // The headers of an error that sets `expose` are those of our own response.
  if (!(config || request || response || $metadata || toJSON || (headers && expose === undefined)))
    return undefined
  const holders = [error, config, options, request, response, $metadata] as (Fields | undefined)[]
  const details: Record<string, unknown> = {}
  for (const key of callDetails) {
    const value = holders.map((holder) => holder?.[key]).find(Boolean) as string | number | URL
    if (value) details[key] = typeof value === 'number' ? value : bareUrl(String(value))
  }
  return details
}

/** What was thrown, or a copy of it if any error within it had to be cut. */
export function forConsole(thrown: unknown): unknown {
  const copies = new Map<unknown, unknown>()
  let isCut = false

  function copyOf(value: unknown): unknown {
    const isList = Array.isArray(value)
    if (!isList && !(value instanceof Error)) return value
    if (copies.has(value)) return copies.get(value)
    if (copies.size >= maxErrors) {
      isCut = true
      return '[more]'
    }
    const original = value as unknown as Fields
    const copy = (isList ? [] : new Error()) as unknown as Record<string, unknown>
    copies.set(value, copy)
    const details = safeDetails(original)
    if (details) isCut = true
    for (const key of [...errorParts, ...(details ? [] : Object.keys(value))]) {
      const part = original[key]
      if (key in value)
        copy[key] = typeof part === 'string' ? withoutCredentials(part) : copyOf(part)
    }
    return Object.assign(copy, details)
  }

  const copy = copyOf(thrown)
  return isCut ? copy : thrown
}
