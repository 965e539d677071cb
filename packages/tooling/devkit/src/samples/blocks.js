/**
 * @typedef {object} Block A fenced block of a page.
 * @property {string} language
 * @property {string | undefined} file The name that follows the language, if there is one.
 * @property {number} line The line of its opening fence.
 * @property {string} code
 */

/** @type {(markdown: string) => Block[]} */
export const readBlocks = (markdown) => {
  const text = markdown.replaceAll('\r\n', '\n')
  return [...text.matchAll(/^( *)```(\w*)(?: (\S+))?\n(.*?)^ *```/gms)].map((match) => {
    const [, indent = '', language = '', file, code = ''] = match
    return {
      language,
      file,
      line: text.slice(0, match.index).split('\n').length,
      code: code.replaceAll(new RegExp(`^${indent}`, 'gm'), ''),
    }
  })
}

/** @type {(code: string) => string[]} The packages that a sample imports, each once. */
export const importedPackages = (code) => {
  const imports = code.matchAll(
    /(?<![\w/'])(?:from|import\(?) ?'(?!node:|\.)((?:@[^/']+\/)?[^/']+)/g,
  )
  return [...new Set([...imports].map(([, name = '']) => name))]
}
