import { badRequest } from '../bad-request.ts'
import { quote } from '../quote.ts'
import { findJsonFault } from './json-fault.ts'

/** Parsing has no such limit, but `JSON.stringify` and most validators overflow the stack. */
const maxDepth = 1000

export function parseJson(text: string): unknown {
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (cause) {
    throw badRequest(`The body is not valid JSON: ${describeFault(text)}`, {
      cause,
    })
  }
  if (text.length > 2 * maxDepth && isDeeperThan(value, maxDepth)) {
    throw badRequest(`The JSON body is nested more than ${maxDepth} levels deep`)
  }
  return value
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (depth === 0) return true
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    if (isDeeperThan(child, depth - 1)) return true
  }
  return false
}

function describeFault(text: string): string {
  if (!text.trim()) return 'it is empty'
  const offset = findJsonFault(text)
  const lines = text.slice(0, offset).split(/\r\n?|\n/)
  const [character] = text.slice(offset)
  return `unexpected ${character ? quote(character) : 'end'} at line ${lines.length}, column ${lines.at(-1)!.length + 1}`
}
