import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { expect, test } from 'vitest'

const contents = `import { toFetchHandler } from '@tenon/adapter-fetch'
  import { createApp } from '@tenon/app'
  export default { fetch: toFetchHandler(createApp().get('/users/:id', (_, { id }) => ({ id }))) }`

const { outputFiles } = await build({
  stdin: { contents, resolveDir: fileURLToPath(new URL('.', import.meta.url)) },
  conditions: ['@tenon/source'],
  bundle: true,
  minify: true,
  format: 'esm',
  write: false,
})

test('a minimal Worker stays under 75 kB', () => {
  expect(outputFiles[0].contents.length).toBeLessThan(75_000)
})

test('it leaves out the errors that it does not throw', () => {
  expect(new Set(outputFiles[0].text.match(/(?<=\]="tenon\.)\w+Error(?=")/g))).toEqual(
    new Set(['HttpError', 'NotFoundError', 'UnexpectedError']),
  )
})
