import type { HeadersInput, HeaderValue } from '@tenon/message-interface'
import { checkName, checkValue } from './validate.ts'

/** Header lines as `[name, value, name, value, …]`, with names in lower case. Never changed. */
export type Lines = readonly string[]

export const noLines: Lines = []

export function indexOfName(lines: Lines, name: string, from = 0): number {
  for (let index = from; index < lines.length; index += 2) {
    if (lines[index] === name) return index
  }
  return -1
}

function append(lines: string[], name: string, value: HeaderValue): string[] {
  if (Array.isArray(value)) for (const item of value) lines.push(name, checkValue(name, item))
  else lines.push(name, checkValue(name, value))
  return lines
}

export function keepLines(lines: Lines, keep: (name: string) => boolean): string[] {
  const kept: string[] = []
  for (let index = 0; index < lines.length; index += 2) {
    if (keep(lines[index]!)) kept.push(lines[index]!, lines[index + 1]!)
  }
  return kept
}

const copyWithout = (lines: Lines, name: string): string[] =>
  indexOfName(lines, name) === -1 ? lines.slice() : keepLines(lines, (own) => own !== name)

/** Makes the array at its final size: a `push` onto a copy would allocate a second one. */
function plusLine(lines: Lines, name: string, value: string): Lines {
  // oxlint-disable-next-line unicorn/no-new-array -- the argument is the length
  const longer = new Array<string>(lines.length + 2)
  for (let index = 0; index < lines.length; index++) longer[index] = lines[index]!
  longer[lines.length] = name
  longer[lines.length + 1] = value
  return longer
}

export function toLines(input: HeadersInput): Lines {
  const lines: string[] = []
  if (Symbol.iterator in input) {
    for (const [name, value] of input) append(lines, checkName(name), value)
  } else {
    for (const name of Object.keys(input)) {
      const value = input[name]
      if (value !== undefined) append(lines, checkName(name), value)
    }
  }
  return lines
}

export function setLine(lines: Lines, name: string, value: HeaderValue): Lines {
  const lowerCase = checkName(name)
  if (typeof value === 'string' && indexOfName(lines, lowerCase) === -1) {
    return plusLine(lines, lowerCase, checkValue(lowerCase, value))
  }
  return append(copyWithout(lines, lowerCase), lowerCase, value)
}

export function setLines(lines: Lines, input: HeadersInput): Lines {
  // The lines of read-only headers were checked when those were made.
  const flat = Symbol.iterator in input && (input as { flat?: unknown }).flat
  const added = Array.isArray(flat) ? (flat as Lines) : toLines(input)
  return keepLines(lines, (name) => indexOfName(added, name) === -1).concat(added)
}

export const addLine = (lines: Lines, name: string, value: HeaderValue): Lines =>
  append(lines.slice(), checkName(name), value)

export const removeLine = (lines: Lines, name: string): Lines =>
  copyWithout(lines, name.toLowerCase())
