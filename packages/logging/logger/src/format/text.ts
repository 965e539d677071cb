// Besides control characters: what some readers take for a line break, and what reverses text.
const unsafe = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu
const beyondPlainAscii = /[^ !#-[\]-~]/
const shortEscapes: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

/** The text with nothing in it that could start a line or steer a terminal. JSON stays JSON. */
export function oneLine(text: string): string {
  return text.replace(
    unsafe,
    (found) => shortEscapes[found] ?? `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

/** Sanitized data as JSON on one line. */
export function toJson(data: unknown): string {
  if (typeof data === 'string' && !beyondPlainAscii.test(data)) return `"${data}"`
  if (typeof data === 'number' || typeof data === 'boolean') return `${data}`
  return oneLine(JSON.stringify(data) ?? 'null')
}

let lastSecond = Number.NaN
/** Up to the point before the milliseconds. */
let secondText: string | undefined

/** The time in ISO 8601. Records come in bursts, so the text of the last second is kept. */
export function isoTime(time: number): string {
  const whole = Math.trunc(time)
  const second = Math.floor(whole / 1000) * 1000
  if (second !== lastSecond) {
    lastSecond = second
    secondText = (new Date(second).toJSON() as string | null)?.slice(0, -4)
  }
  if (secondText === undefined) return 'unknown'
  return `${secondText}${String(whole - second).padStart(3, '0')}Z`
}
