import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'

const options = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  noUncheckedIndexedAccess: true,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts', 'lib.webworker.d.ts'],
  types: [],
  customConditions: ['@tenon/source'],
}
const parsed = new Map()

/** Type-checks modules as if they stood in this folder, and counts the checker's work. */
function check(...sources) {
  const files = new Map(
    sources.map((source, index) => [join(import.meta.dirname, `sample-${index}.ts`), source]),
  )
  const host = ts.createCompilerHost(options)
  const program = ts.createProgram([...files.keys()], options, {
    ...host,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
    getSourceFile(name, version) {
      if (files.has(name)) return ts.createSourceFile(name, files.get(name), version)
      if (!parsed.has(name)) parsed.set(name, host.getSourceFile(name, version))
      return parsed.get(name)
    },
  })
  const errors = [...files.keys()].flatMap((name) =>
    program.getSemanticDiagnostics(program.getSourceFile(name)),
  )
  return {
    errors: errors.map((error) => ts.flattenDiagnosticMessageText(error.messageText, ' ')),
    work: program.getInstantiationCount(),
  }
}

const prelude = `import { createRouter } from '@tenon/router'\n`

test('checking chained routes, spread over modules, grows linearly', () => {
  const module = (_, file) =>
    `${prelude} export default createRouter()` +
    Array.from(
      { length: 125 },
      (__, index) =>
        `.get('/m${file}/r${index}/:id/:tab${index}?', (_, { id }) => ({ id: id.length }))`,
    ).join('\n')
  const [small, large] = [1, 8].map((length) => check(...Array.from({ length }, module)))
  expect([small.errors, large.errors]).toEqual([[], []])
  expect(large.work).toBeGreaterThan(small.work)
  expect(large.work).toBeLessThan(small.work * 8.5)
})
