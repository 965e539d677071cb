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

const prelude = `
  import { attributeKey, requireAttribute } from '@tenon/message'
  import { createRouter, type RouteParams } from '@tenon/router'
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
`

test('parameters are inferred from the pattern', () => {
  const { errors } = check(`${prelude}
    true satisfies Same<RouteParams<'/a'>, {}>
    true satisfies Same<RouteParams<':a/:b?/*c'>, { a: string; b?: string; c: string }>
    true satisfies Same<RouteParams<'/:a(x|(y)?)/:b([^/]+)?/:c'>, { a: string; b?: string; c: string }>
    true satisfies Same<RouteParams<string>, Record<string, string | undefined>>
    const router = createRouter()
    router.group('/:org').group('teams').get(':id', (_, params) => true satisfies Same<typeof params, { org: string; id: string }>)
    router.route({ path: '/:id', handler: async (_, { id }) => id.length })
    interface Note { title: string }
    router.get('/', async (): Promise<Note[] | Note> => []).get('/', () => fetch('')).post('/', async (request) => ({ got: await request.json() }))
    // @ts-expect-error
    router.get('/:id', (_, { name }) => name)
    // @ts-expect-error
    router.get('/:id?', (_, { id }) => id.length)
    // @ts-expect-error
    router.get('/', () => {})
    // @ts-expect-error
    router.get('/', async () => {})
  `)
  expect(errors).toEqual([])
})

test('a value that the first of three handlers adds has its type in the others', () => {
  const { errors } = check(`${prelude}
    const userKey = attributeKey<{ name: string }>('user')
    createRouter()
      .use((request, next) => next.handle(request.withAttribute(userKey, { name: 'Ada' })))
      .use((request, next) => next.handle(request.withHeader('a', request.attribute(userKey)?.name ?? '')))
      .get('/', (request) => {
        const user = requireAttribute(request, userKey)
        // @ts-expect-error
        request.withAttribute(userKey, 'Ada')
        return true satisfies Same<typeof user, { name: string }>
      })
  `)
  expect(errors).toEqual([])
})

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
