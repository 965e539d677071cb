// What would keep a sample from running in a reader's project, though it runs in this repository.
import { importedPackages, readBlocks } from './blocks.js'

const forSinglePackages =
  /^packages\/|^docs\/mixing\/(mixers|framework-builders|library-authors)\.md$/

/** @type {(markdown: string) => string[]} */
const installedPackages = (markdown) =>
  [...markdown.matchAll(/npm install ([^`\n]+)/g)]
    .flatMap(([, names = '']) => names.trim().split(/\s+/))
    .map((name) => name.replace(/(?<=.)@.*/, ''))

/** @type {(path: string, markdown: string) => string[]} */
export const findBrokenRules = (path, markdown) => {
  const installed = installedPackages(markdown)
  /** @type {Set<string>} */
  const files = new Set()

  /** @type {(block: import('./blocks.js').Block) => Generator<string>} */
  function* faultsOf({ language, file, code }) {
    if (file !== undefined && files.has(file)) yield `a second ${file}; give it another name`
    if (file !== undefined) files.add(file)
    if (/^(js|javascript|typescript)$/.test(language) && file === undefined) {
      yield `a ${language} block is not checked; mark it as ts`
    }
    if (language !== 'ts') return
    if (/^\s*declare (?!module|global)/m.test(code)) yield '"declare" does not run; give a value'
    for (const name of importedPackages(code)) {
      if (name.startsWith('@tenon/')) {
        if (!forSinglePackages.test(path)) yield `import ${name.slice(1)}, not ${name}`
      } else if (name !== 'tenon' && !installed.includes(name)) {
        yield `the page does not say "npm install ${name}"`
      }
    }
  }

  return readBlocks(markdown).flatMap((block) =>
    [...faultsOf(block)].map((fault) => `${path}:${block.line}: ${fault}`),
  )
}
