import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { expect, test } from 'vitest'

const start = `import { z } from 'zod'
  import { endpoint, implement, reply } from '../dist/index.js'
  const Note = z.object({ id: z.number(), title: z.string() })
  const get = endpoint('GET', '/notes/:id', { responses: { 200: Note, 404: z.object({ missing: z.string() }) } })`

const mistakes = {
  [`implement(get, ({ params }) => reply(404, { missing: params.idd }))`]: `Property 'idd' does not exist on type '{ id: string; }'`,
  [`endpoint('GET', '/:id', { params: z.object({ idd: z.string() }) })`]:
    'The path has no parameter :idd',
  [`implement(get, () => ({ id: 1 }))`]: `Property 'title' is missing`,
  [`implement(get, async () => { return { id: 1 } })`]: `Property 'title' is missing`,
  [`implement(get, () => reply(404, {}))`]: `Property 'missing' is missing`,
  [`implement(get, () => reply(418))`]: 'The endpoint declares no status 418',
  [`implement(get, async () => { return reply(418) })`]: 'The endpoint declares no status 418',
  [`implement(get, ({ user }) => user)`]: `Property 'user' does not exist`,
  [`endpoint('GET', '/', { json: z.string() })`]: 'A GET request has no body; use query',
  [`endpoint('PUT', '/', { body: z.string(), responses: {} })`]:
    'Write json or form in place of body',
}

test('each common mistake is one short compile error', { timeout: 120_000 }, () => {
  const file = fileURLToPath(new URL('mistakes.ts', import.meta.url))
  const options = { strict: true, module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] }
  const host = ts.createCompilerHost(options)
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors
  const source = [start, ...Object.keys(mistakes)].join('\n')
  host.readFile = (path) => (path === file ? source : ts.sys.readFile(path))
  const program = ts.createProgram([file], options, host)
  const messages = program
    .getSemanticDiagnostics(program.getSourceFile(file))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))
  expect(messages).toEqual(Object.values(mistakes).map((words) => expect.stringContaining(words)))
  expect(
    messages.filter((message) => message.length > 500 || message.split('\n').length > 3),
  ).toEqual([])
})
