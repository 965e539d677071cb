import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { brotliCompressSync, constants, deflateSync, gzipSync } from 'node:zlib'
import { actions, getAction } from '@tenon/actions'
import { createForeignRequest } from '@tenon/conformance'
import { csrf, getCsrfToken } from '@tenon/csrf'
import { sessionKey, toBodySource } from '@tenon/message/middleware'
import { uploads } from '@tenon/uploads'
import fc from 'fast-check'
import { afterAll, describe, expect, test } from 'vitest'
import { createPipeline, createRequest, parsedBody, text } from './index.ts'

const directory = mkdtempSync(join(tmpdir(), 'forms-'))
afterAll(() => rmSync(directory, { recursive: true }))

const from = (characters: string, constraints = {}) =>
  fc.string({ unit: fc.constantFrom(...Array.from(characters)), ...constraints })

/** Text that both UTF-8 and Latin-1 can hold. */
const name = from('aé "; =\\%', { minLength: 1, maxLength: 6 })
const nearBoundaries = fc.array(
  fc.constantFrom('\r\n', '\n', '\r', '-', '--', '\r\n--', '\r\n--@', '--@x', ' ', 'é', 'x'),
)
const style = fc.record({
  isUpperCase: fc.boolean(),
  separator: fc.constantFrom('; ', ';', ' ; ', ';\n\t'),
  padding: from(' \t', { maxLength: 3 }),
  extraHeaders: fc.subarray(['Content-Transfer-Encoding: binary', 'X-Note: filename="a"']),
  isDispositionLast: fc.boolean(),
  sharesEmptyLine: fc.boolean(),
})
const entry = fc.oneof(
  fc.record({ name, pieces: nearBoundaries, type: fc.constantFrom(undefined, 'application/json') }),
  fc.record({ name, pieces: nearBoundaries, filename: name, type: fc.constant('text/csv') }),
  fc.record({ name, bytes: fc.uint8Array(), type: fc.constant('application/octet-stream') }),
)
/** What RFC 2046 and RFC 7578 leave to a sender, and the bare line feeds that they do not. */
const anyForm = fc.record({
  boundary: from("aZ09'()+_,-./:=? ", { maxLength: 69, size: 'max' }).map((start) => `${start}q`),
  lineEnd: fc.constantFrom('\r\n', '\n'),
  preamble: fc.constantFrom('', '\n', 'A preamble\n--\n', '\xef\xbb\xbf'),
  epilogue: fc.constantFrom('', '\n', ' \nAn epilogue'),
  entries: fc.array(entry, { maxLength: 4 }),
  styles: fc.infiniteStream(style),
  places: fc.tuple(fc.nat(4), fc.nat(5), fc.nat(6)),
  charset: fc.constantFrom('utf8', 'field', 'header'),
  coding: fc.constantFrom('identity', 'identity', 'gzip', 'deflate', 'br'),
  chunkSize: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 2000 })),
  hasLength: fc.boolean(),
})
const encoders = {
  identity: (it) => it,
  gzip: gzipSync,
  deflate: deflateSync,
  br: (it) => brotliCompressSync(it, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } }),
}

/** The request that sends a form, and the entries that must come out of it. */
function write(form, token: string) {
  const { boundary, lineEnd, places } = form
  const encode = (it) =>
    Buffer.from(it, form.charset === 'utf8' ? 'utf8' : 'latin1').toString('latin1')
  const lines = (it) => it.replaceAll('\n', lineEnd)
  const quote = (it) => `"${encode(it).replaceAll('"', '%22')}"`
  const entries = [...form.entries]
  entries.splice(places[0], 0, { name: '_csrf', pieces: [token] })
  entries.splice(places[1], 0, { name: 'action', pieces: ['säve'] })
  if (form.charset === 'field')
    entries.splice(places[2], 0, { name: '_charset_', pieces: ['latin1'] })

  const expected = []
  let body = lines(form.preamble)
  for (const { name: field, pieces, bytes, filename, type } of entries) {
    const how = form.styles.next().value
    const value = pieces?.join('').replaceAll('@', boundary.slice(0, -1))
    const content = bytes ? `\xff${Buffer.from(bytes).toString('latin1')}` : encode(value)
    const word = (it) => (how.isUpperCase ? it.toUpperCase() : it)
    const parameters = [
      `${word('name')}=${/^\w+$/.test(field) && how.padding ? field : quote(field)}`,
    ]
    if (filename) parameters.push(`${word('filename')}=${quote(filename)}`)
    const head = [[word('content-disposition: form-data'), ...parameters].join(how.separator)]
    head.push(...how.extraHeaders, ...(type ? [`${word('content-type')}: ${type}`] : []))
    if (how.isDispositionLast) head.reverse()
    const rest = content === '' && how.sharesEmptyLine ? '' : lineEnd + content
    body += lines(`--${boundary}${how.padding}\n${head.join('\n')}\n`) + rest + lineEnd
    expected.push(bytes || filename ? [field, filename ?? '', type, content] : [field, value])
  }
  const sent = encoders[form.coding](
    Buffer.from(`${body}--${boundary}--${lines(form.epilogue)}`, 'latin1'),
  )
  const chunks = Array.from({ length: Math.ceil(sent.length / form.chunkSize) }, (_, index) =>
    sent.subarray(index * form.chunkSize, (index + 1) * form.chunkSize),
  )
  const charset = form.charset === 'header' ? '; charset=ISO-8859-1' : ''
  const headers = {
    'content-type': `multipart/form-data; boundary="${boundary}"${charset}`,
    'content-encoding': form.coding,
  }
  const size = form.hasLength ? sent.length : undefined
  const request = () =>
    createRequest('/', { method: 'POST', headers, body: toBodySource(chunks, size) })
  return { request, expected }
}

const entriesOf = (form: FormData) =>
  Promise.all(
    [...form].map(async ([field, value]) =>
      typeof value === 'string'
        ? [field, value]
        : [
            field,
            value.name,
            value.type,
            Buffer.from(await value.arrayBuffer()).toString('latin1'),
          ],
    ),
  )

const session = { secret: async () => ({ value: 'a'.repeat(43), isNew: false, keep() {} }) }

async function through(middleware, request, look) {
  let seen
  const handle = async (inner) => ((seen = await look(inner)), text(''))
  await createPipeline(middleware).process(request.withAttribute(sessionKey, session), { handle })
  return seen
}

test('form(), uploads, CSRF and actions agree on any form', { timeout: 60_000 }, async () => {
  const [check, run, store] = [csrf(), actions({ säve: () => {} }), uploads({ directory })]
  const token = await through([check], createRequest(), getCsrfToken)
  const look = async (request) => [getAction(request)?.name, await entriesOf(await request.form())]
  await fc.assert(
    fc.asyncProperty(anyForm, async (form) => {
      const { request, expected } = write(form, token)
      expect(await entriesOf(await request().form())).toEqual(expected)
      for (const order of [
        [check, run],
        [check, run, store],
        [store, check, run],
      ]) {
        expect(await through(order, request(), look)).toEqual(['säve', expected])
      }
    }),
  )
})

test.each(['\r\n', '\n'])(
  'an action before a large file runs, with lines that end in %j',
  async (end) => {
    const head = (rest) => `--b${end}Content-Disposition: form-data; ${rest}${end}${end}`
    const chunks = [
      head('name=action'),
      `go${end}`,
      head('name=f; filename=a'),
      'x'.repeat(2e6),
      `${end}--b--`,
    ]
    const headers = { 'content-type': 'multipart/form-data; boundary=b' }
    const request = createRequest('/', { method: 'POST', headers, body: toBodySource(chunks) })
    const look = async (inner) => [getAction(inner)?.name, (await inner.form()).get('f').size]
    const middleware = [actions({ go: () => {} }), uploads({ directory })]
    expect(await through(middleware, request, look)).toEqual(['go', 2e6])
  },
)

describe.each([createRequest, createForeignRequest])('parsedBody of $name', (create) => {
  const read = (type, body, options?) =>
    parsedBody(create('/', { method: 'POST', body, headers: { 'content-type': type } }), options)

  test.each([
    ['application/ld+json', '{"a":[1]}', { a: [1] }],
    [undefined, '[1]', [1]],
    [undefined, null, {}],
    [
      'Application/X-WWW-Form-Urlencoded',
      'a=1&a=2&b[]=3&c=4&__proto__=5',
      { a: ['1', '2'], b: ['3'], c: '4' },
    ],
    [
      'multipart/form-data; boundary=b',
      '--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\n1\r\n--b--\r\n',
      { a: expect.any(File) },
    ],
  ])('%s: %j', async (type, body, expected) => {
    expect(await read(type, body)).toEqual(expected)
  })

  test('refuses another type, and a body over the limit', async () => {
    await expect(read('text/plain', '{}')).rejects.toMatchObject({
      status: 415,
      message: expect.stringMatching(/json.*urlencoded.*multipart/),
    })
    await expect(read('application/json', '{}', { limit: 1 })).rejects.toMatchObject({
      status: 413,
    })
  })
})
