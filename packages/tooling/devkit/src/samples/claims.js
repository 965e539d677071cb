// What a sample's comments say that it does: the lines that it prints, and how its app answers.

/**
 * @typedef {object} Exchange Such as `// POST /notes (Accept: text/html) a=1 → 303 (Location: /)`.
 * @property {string} comment
 * @property {string} method
 * @property {string} url
 * @property {Message} request
 * @property {number} status
 * @property {Message} response
 */
/** @typedef {{ headers: [string, string][], body: string }} Message */

/** @type {(text: string) => Message} */
const readMessage = (text) => {
  /** @type {[string, string][]} */
  const headers = []
  const header = /^\(([\w-]+): (.*?)\)(?: |$)/
  let body = text.trim()
  for (let match = header.exec(body); match; match = header.exec(body)) {
    headers.push([match[1] ?? '', match[2] ?? ''])
    body = body.slice(match[0].length)
  }
  return { headers, body }
}

/** @type {(code: string) => Exchange[]} */
export const readExchanges = (code) =>
  [...code.matchAll(/\/\/ ((?:[A-Z]+ (?:\/|https?:).*(?:→|->|=>)|→).*)/g)].map(
    ([, comment = '']) => {
      const parts = /^([A-Z]+) (\S+)(.*?) → (\d{3})( .*)?$/.exec(comment.trim())
      if (parts === null) throw new Error(`Cannot read "${comment}"; write "GET /path → 200 body"`)
      const [, method = '', url = '', sent = '', status, received = ''] = parts
      const [request, response] = [readMessage(sent), readMessage(received)]
      return { comment, method, url, request, status: Number(status), response }
    },
  )

/** @type {(text: string) => string} */
const squeeze = (text) => text.trim().replaceAll(/\s+/g, ' ')

/** @type {(shown: string) => string} A pattern, in which `…` is any text. */
const patternOf = (shown) =>
  squeeze(shown)
    .split('…')
    .map((part) => part.replaceAll(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll(' ', '\\s+'))
    .join('[^]*?')

/** @type {(actual: string, shown: string) => boolean} */
export const fits = (actual, shown) => new RegExp(`^${patternOf(shown)}$`).test(squeeze(actual))

/**
 * The first comment on a `console.log` that the output lacks, as whole lines.
 * @type {(code: string, output: string) => string | undefined}
 */
export const findUnprinted = (code, output) =>
  [...code.matchAll(/console\.log\(.*\) \/\/ (.+)/g)]
    .map(([, shown = '']) => shown)
    .find((shown) => !new RegExp(`^\\s*${patternOf(shown)}\\s*$`, 'm').test(output))
