const months = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec']

const weekday = '(?:mon|tue|wed|thu|fri|sat|sun)'
const longWeekday = '(?:mon|tues|wednes|thurs|fri|satur|sun)day'
const month = `(?<month>${months.join('|')})`
const time = String.raw`(?<hour>[01]\d|2[0-3]):(?<minute>[0-5]\d):(?<second>[0-5]\d|60)`

// The three formats of RFC 9110, section 5.6.7. `Date.parse` would also take "0" for a date.
const formats = [
  String.raw`${weekday}, (?<day>\d\d) ${month} (?<year>\d{4}) ${time} GMT`,
  String.raw`${longWeekday}, (?<day>\d\d)-${month}-(?<year>\d\d) ${time} GMT`,
  String.raw`${weekday} ${month} (?<day>[ \d]\d) ${time} (?<year>\d{4})`,
].map((format) => new RegExp(`^${format}$`, 'i'))

/** A two-digit year is the latest such year that is at most 50 years ahead. */
function fullYear(digits: string): number {
  if (digits.length === 4) return Number(digits)
  const latest = new Date().getUTCFullYear() + 50
  return latest - ((latest - Number(digits)) % 100)
}

/**
 * An HTTP date in any of its three formats and any letter case, as milliseconds since the Unix
 * epoch. Anything else gives `undefined`.
 */
export function parseHttpDate(header: string | null | undefined): number | undefined {
  if (!header) return undefined
  for (const format of formats) {
    const parts = format.exec(header.trim())?.groups
    if (parts === undefined) continue
    const { day, month = '', year = '', hour, minute, second } = parts
    const date = new Date(0)
    date.setUTCFullYear(fullYear(year), months.indexOf(month.toLowerCase()), Number(day))
    if (date.getUTCDate() !== Number(day)) return undefined
    return date.setUTCHours(Number(hour), Number(minute), Number(second))
  }
  return undefined
}

/** A time in milliseconds since the Unix epoch as an HTTP date, which has whole seconds only. */
export function formatHttpDate(time: number): string {
  return new Date(time).toUTCString()
}
