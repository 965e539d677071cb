import type { HttpErrorInterface } from '@tenon/message-interface'
import { parsedFormKey } from '../foreign/decode.ts'
import { encode, sampleBytes, textOf, WatchedBody } from '../kit/bodies.ts'
import { check, equal, fails } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { show } from '../kit/show.ts'
import { times } from '../kit/trial.ts'
import type { Lines } from './message-rules.ts'
import type { RequestSubject } from './request-rules.ts'

const typed = (type: string): Lines => [['content-type', type]]
const urlEncoded = typed('application/x-www-form-urlencoded')
const multipart = typed('multipart/form-data; boundary=edge')

const part = (disposition: string, content: string): string =>
  `--edge\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`

const file = (name: string, filename: string, content: string): string =>
  part(`name="${name}"; filename="${filename}"\r\nContent-Type: application/octet-stream`, content)

/** `reading` is a promise already: these members reject, and never throw. */
async function refused(what: string, status: number, reading: Promise<unknown>): Promise<string> {
  const error = (await fails(what, () => reading)) as Partial<HttpErrorInterface> | null
  const found = `${show(error)}, with the status ${error?.status}`
  check(error?.status === status, what, `an HTTP error with the status ${status}`, found)
  return String(error.message)
}

export const readingRules: Rules<RequestSubject> = {
  async 'bytes: gives the body exactly as it was sent, or none'({ message }) {
    const bytes = Uint8Array.of(0xef, 0xbb, 0xbf, ...sampleBytes(300))
    const lines: Lines = [['content-encoding', 'gzip']]
    for (const body of [bytes, new WatchedBody([bytes.slice(0, 2), '', bytes.slice(2)])]) {
      equal('bytes()', await (await message(lines, body)).bytes(), bytes)
    }
    equal('bytes() without a body', await (await message()).bytes(), encode(''))
  },

  async 'reading: buffers once, for all copies, in any order and at once'({ message }) {
    const request = await message([], new WatchedBody(['{"a"', ':1}']))
    const copy = request.withHeader('x-a', '1').withAttribute(Symbol('a'), 1)
    const expected = [{ a: 1 }, '{"a":1}', encode('{"a":1}')]
    for (const when of ['at first', 'again']) {
      const found = await Promise.all([copy.json(), request.text(), request.withPath('/b').bytes()])
      equal(`json, text and bytes of three copies, ${when}`, found, expected)
    }
    equal('text of a copy with another body', await request.withBody('other').text(), 'other')
  },

  async 'reading: leaves the whole body in body, even after a 413'({ message }) {
    const read = await message([], new WatchedBody(['ab', 'cd', 'ef']))
    await read.text()
    equal('body after text()', await textOf(read.body), 'abcdef')
    const limited = await message([], new WatchedBody(['ab', 'cd', 'ef']))
    await fails('a read over the limit', () => limited.bytes({ limit: 3 }))
    equal('body after a 413', await textOf(limited.body), 'abcdef')
  },

  async 'reading: rejects once the stream has been read from body'({ message }) {
    const request = await message([], new WatchedBody(['a', 'b']))
    await textOf(request.body)
    await fails('text() after the stream was read', () => request.text())
  },

  async 'reading: a body that fails rejects, every time'({ message }) {
    const request = await message([], new WatchedBody(['half', new Error('The client left')]))
    await fails('bytes()', () => request.bytes())
    await fails('a later text()', () => request.text())
  },

  async 'limit: one byte too many is a 413, and a higher limit still gets all'({ message }) {
    const json = '"ééé"'
    for (const body of [json, new WatchedBody(['"é', 'é', 'é"'])]) {
      const request = (await message([], body)).withBodyLimit(7)
      await refused('bytes() of 8 bytes under bodyLimit 7', 413, request.bytes())
      equal('text() under the limit 8', await request.text({ limit: 8 }), json)
      await refused('text() under bodyLimit 7, once buffered', 413, request.text())
      await refused('json() under the limit 0', 413, request.withBodyLimit(8).json({ limit: 0 }))
    }
    await refused(
      'form() over the limit',
      413,
      (await message(urlEncoded, 'a=1')).form({ limit: 2 }),
    )
  },

  async 'limit: a long body is not read far beyond it'({ message }) {
    const body = new WatchedBody(times(200, () => new Uint8Array(16_384)))
    await refused('bytes() of 3 MB', 413, (await message([], body)).bytes())
    check(body.state !== 'ended', 'the stream after the 413', 'not read to its end', body.state)
  },

  async 'limit: a size over it is refused before any of the body is read'({ message }) {
    const body = new WatchedBody(['abcd'], 4)
    const request = (await message()).withBody(body)
    await refused('bytes() of 4 bytes under the limit 3', 413, request.bytes({ limit: 3 }))
    equal('the stream after the 413', body.state, 'untouched')
  },

  async 'text: decodes by the byte order mark, the charset or UTF-8'({ message }) {
    const cases: [type: string, bytes: number[]][] = [
      ['text/plain', [0xc3, 0xa9]],
      ['text/plain; Charset="ISO-8859-1"', [0xe9]],
      ['text/plain; charset=iso-8859-1', [0xef, 0xbb, 0xbf, 0xc3, 0xa9]],
      ['text/plain; charset=utf-8', [0xff, 0xfe, 0xe9, 0]],
      ['text/plain', [0xfe, 0xff, 0, 0xe9]],
    ]
    for (const [type, bytes] of cases) {
      const body = new WatchedBody(bytes.map((byte) => Uint8Array.of(byte)))
      equal(
        `text() of ${show(bytes)} as ${type}`,
        await (await message(typed(type), body)).text(),
        'é',
      )
    }
  },

  async 'text: invalid bytes are a 400, and an unknown charset or coding a 415'({ message }) {
    await refused('invalid UTF-8', 400, (await message([], Uint8Array.of(0x61, 0xff))).text())
    const charset = await message(typed('text/plain; charset=unknown'), encode('a'))
    await refused('an unknown charset', 415, charset.text())
    const coding = await message([['content-encoding', 'unknown']], encode('a'))
    await refused('an unknown content coding', 415, coding.text())
  },

  async 'json: parses a JSON type or none, and another is a 415'({ message }) {
    for (const lines of [
      [],
      typed('Application/JSON; charset=utf-8'),
      typed('application/ld+json'),
    ]) {
      const request = await message(lines, encode('\ufeff{"a":["é"]}'))
      equal(`json() with ${show(lines)}`, await request.json(), { a: ['é'] })
    }
    for (const type of ['text/plain', 'application/json-seq']) {
      await refused(`json() of ${type}`, 415, (await message(typed(type), '{}')).json())
    }
  },

  async 'json: bad JSON is a 400 that says where the fault is'({ message }) {
    await refused('json() without a body', 400, (await message()).json())
    const text = await refused('json()', 400, (await message([], '{"a":1,oops}')).json())
    check(/\d|oops/.test(text), 'the message', 'a position, or the text at the fault', text)
  },

  async 'form: reads URL-encoded fields, into a form that the caller may change'({ message }) {
    const request = await message(urlEncoded, 'a=1&b=caf%C3%A9+au+lait&a=2')
    ;(await request.form()).delete('a')
    const fields = [...(await request.form())].flat()
    equal('the fields of a second form()', fields, ['a', '1', 'b', 'café au lait', 'a', '2'])
  },

  async 'form: reads multipart fields and files, but no file input left empty'({ message }) {
    const parts = [
      part('name="a"', 'é'),
      file('b', 'résumé.txt', 'x\r\ny'),
      file('c', 'zero.txt', ''),
      file('d', '', ''),
    ]
    const form = await (await message(multipart, `${parts.join('')}--edge--\r\n`)).form()
    const found = await Promise.all(
      [...form].map(async ([name, it]) =>
        typeof it === 'string' ? [name, it] : [name, it.name, await it.text()],
      ),
    )
    equal('the entries', found, [
      ['a', 'é'],
      ['b', 'résumé.txt', 'x\r\ny'],
      ['c', 'zero.txt', ''],
    ])
  },

  async 'body: has one value for every copy, before and after it is buffered'({ message }) {
    const request = await message([], new WatchedBody(['a']))
    const copy = request.withHeader('a', 'b')
    equal('whether the two streams are one', copy.body === request.body, true)
    await request.bytes()
    equal('whether the two buffered bodies are one', copy.body === request.body, true)
  },

  async 'form: gives a copy of one that a middleware has parsed, until withBody'({ message }) {
    const parsed = new FormData()
    parsed.set('a', 'parsed')
    const request = (await message(urlEncoded, 'a=sent')).withAttribute(parsedFormKey, parsed)
    ;(await request.form()).delete('a')
    equal('the field in a second form()', (await request.form()).get('a'), 'parsed')
    equal('the field after withBody', (await request.withBody('a=new').form()).get('a'), 'new')
  },

  async 'form: is empty without body and type, a 415 for another type, a 400 if cut'({ message }) {
    equal('the entries of no form', [...(await (await message()).form())], [])
    await refused('form() of JSON', 415, (await message(typed('application/json'), '{}')).form())
    await refused(
      'a form with no end',
      400,
      (await message(multipart, part('name="a"', '1'))).form(),
    )
  },
}
