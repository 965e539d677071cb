import { ErrorData } from './sanitizer.ts'
import { oneLine, toJson } from './text.ts'

const bareWord = /^[\w./:@+[\]-]+$/

const bareOrJson = (value: unknown): string =>
  typeof value === 'string' && bareWord.test(value) ? value : toJson(value)

/** ` key=value` for each entry. Whatever could be misread is quoted. */
export function pairs(entries: [string, unknown][]): string {
  return entries
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${bareOrJson(key)}=${bareOrJson(value)}`)
    .join('')
}

function framesOf({ stack = '', message }: ErrorData): string[] {
  // The message is skipped first, as it may hold lines that look like frames.
  const header = stack.indexOf(`: ${message}\n`)
  const lines = stack.slice(header < 0 ? 0 : header + message.length + 2).split('\n')
  return lines.filter((line) => /^\s+at |^[^\s@]*@\S+:\d+$/.test(line)).map((line) => line.trim())
}

/** The file and line of the first frame in the program's own code, or else of the first of all. */
function placeOf(frames: string[]): string | undefined {
  const located = frames.filter((frame) => /:\d+\)?$/.test(frame))
  const frame = located.find((each) => !/node_modules|[( ]node:/.test(each)) ?? located[0]
  if (frame === undefined) return undefined
  if (frame.endsWith(')')) return frame.slice(frame.indexOf('(') + 1, -1)
  return frame.replace(/^at (?:async )?|^[^@]*@/, '')
}

function describe(thrown: unknown, label: string, request?: string): string[] {
  if (!(thrown instanceof ErrorData)) return [label + toJson(thrown)]
  const { name, message, stack: _stack, cause, errors, ...details } = thrown
  const frames = framesOf(thrown)
  const place = label === '' ? placeOf(frames) : undefined
  if (!Array.isArray(errors)) details['errors'] = errors
  const inner = (Array.isArray(errors) ? errors : []).flatMap((each, index) =>
    describe(each, `Error ${index + 1}: `),
  )
  const below = [
    ...(place === undefined ? [] : [`place: ${place}`]),
    ...(request === undefined ? [] : [`request: ${request}`]),
    ...frames,
    ...inner,
  ]
  return [
    `${label}${name}: ${message}${pairs(Object.entries(details))}`,
    ...below.map((line) => `  ${line}`),
    ...(cause === undefined ? [] : describe(cause, 'Caused by ')),
  ]
}

/** An error's type, place, request, stack and causes. Indented, so no line passes for a record. */
export function errorLines(error: ErrorData, request: string | undefined): string[] {
  return describe(error, '', request).map((line) => `  ${oneLine(line)}`)
}
