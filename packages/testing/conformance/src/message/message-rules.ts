import type { Body, HeadersInput, MessageInterface } from '@tenon/message-interface'
import { ForeignHeaders } from '../foreign/headers.ts'
import { bytesOf, encode, isStream, sampleBytes, textOf, WatchedBody } from '../kit/bodies.ts'
import { check, equal, throws } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { show } from '../kit/show.ts'

export type Lines = [string, string][]

export interface MessageSubject {
  readonly message: (headers?: Lines, body?: Body) => Promise<MessageInterface>
}

/** The interface orders the lines of one name, and not the names. */
export const linesOf = ({ headers }: MessageInterface): string[] =>
  [...headers].sort(([a], [b]) => a.localeCompare(b)).map(([name, value]) => `${name}: ${value}`)

const repeated = (name: string, ...values: string[]): Lines => values.map((value) => [name, value])

const sample: Lines = [...repeated('X-A', '2, 3', '1'), ['x-b', '4']]

export const messageRules: Rules<MessageSubject> = {
  async 'headers: names match in any letter case'({ message }) {
    const { headers } = await message([['X-Name', 'Zoë']])
    for (const name of ['x-name', 'X-NAME']) {
      const found = [headers.get(name), headers.getAll(name), headers.has(name)]
      equal(`get, getAll and has of ${name}`, found, ['Zoë', ['Zoë'], true])
    }
  },

  async 'headers: an absent one is null, and an empty one is there'({ message }) {
    const { headers } = await message([['x-empty', '']])
    equal(
      'get and has of an empty line',
      [headers.get('x-empty'), headers.has('x-empty')],
      ['', true],
    )
    for (const name of ['x-absent', 'constructor', '__proto__']) {
      const found = [headers.get(name), headers.getAll(name), headers.has(name)]
      equal(`get, getAll and has of ${name}`, found, [null, [], false])
    }
  },

  async 'headers: get joins lines, but never those of Set-Cookie'({ message }) {
    const names = ['x-a', 'Cookie', 'Set-Cookie']
    const { headers } = await message(names.flatMap((name) => repeated(name, 'a=1', 'b=2')))
    const found = names.map((name) => headers.get(name))
    equal('get of X-A, Cookie and Set-Cookie', found, ['a=1, b=2', 'a=1; b=2', 'a=1'])
    equal('getAll of Set-Cookie', headers.getAll('set-cookie'), ['a=1', 'b=2'])
  },

  async 'headers: getAll gives an array that the caller may keep'({ message }) {
    const { headers } = await message([['x-a', '1']])
    headers.getAll('x-a').push('2')
    equal('getAll after its result was changed', headers.getAll('x-a'), ['1'])
  },

  async 'headers: flat, if it is there, is what iteration gives'({ message }) {
    const original = await message(sample)
    for (const { headers } of [original, original.withHeader('X-C', '5')]) {
      if (headers.flat) equal('flat', [...headers.flat], [...headers].flat())
    }
  },

  async 'lines: repeated ones stay apart and in order, under lower-case names'({ message }) {
    const made = await message(sample)
    equal('getAll', made.headers.getAll('x-a'), ['2, 3', '1'])
    equal('iteration', linesOf(made), ['x-a: 2, 3', 'x-a: 1', 'x-b: 4'])
  },

  async 'withHeader: replaces every line of the name'({ message }) {
    const made = await message(sample)
    equal('with one value', linesOf(made.withHeader('X-a', '5')), ['x-a: 5', 'x-b: 4'])
    equal('with a list', made.withHeader('x-a', ['6', '5']).headers.getAll('x-a'), ['6', '5'])
    equal('with an empty list', linesOf(made.withHeader('x-a', [])), ['x-b: 4'])
  },

  async 'withHeaders: replaces the names given, in any form, and keeps the rest'({ message }) {
    const made = await message(sample)
    const cookies = repeated('Set-Cookie', 'a=1', 'b=2')
    const forms: Record<string, HeadersInput> = {
      'an object': { 'X-A': '5', 'Set-Cookie': ['a=1', 'b=2'], 'x-c': undefined },
      pairs: [['X-A', '5'], ...cookies],
      'an iterator': [['X-A', '5'] as const, ...cookies].values(),
      'a native Headers': new Headers([['X-A', '5'], ...cookies]),
      'foreign headers': new ForeignHeaders([['X-A', '5'], ...cookies]),
    }
    const expected = ['set-cookie: a=1', 'set-cookie: b=2', 'x-a: 5', 'x-b: 4']
    for (const [form, input] of Object.entries(forms)) {
      equal(`the lines, given as ${form}`, linesOf(made.withHeaders(input)), expected)
    }
  },

  async 'withAddedHeader: adds after the lines that are there'({ message }) {
    const made = await message([['x-a', '2']])
    const added = made.withAddedHeader('X-A', ['1', '2']).withAddedHeader('x-b', '3')
    equal('the lines', linesOf(added), ['x-a: 2', 'x-a: 1', 'x-a: 2', 'x-b: 3'])
  },

  async 'withoutHeader: removes every line of the name, if there is one'({ message }) {
    const made = await message(sample)
    equal('the lines', linesOf(made.withoutHeader('X-a').withoutHeader('x-absent')), ['x-b: 4'])
  },

  async 'bad headers: a name or value that HTTP forbids is a TypeError at once'({ message }) {
    const made = await message()
    const names = ['', 'a b', 'a:', 'a\n', 'é'].map((name): Lines[0] => [name, '1'])
    const values = repeated('x-a', 'a\r\nb: c', 'a\n', 'a\rb', 'a\0b', 'a\x7fb', '€')
    for (const [name, value] of [...names, ...values]) {
      const given = `(${show(name)}, ${show(value)})`
      throws(`withHeader${given}`, () => made.withHeader(name, value), 'TypeError')
      throws(`withAddedHeader${given}`, () => made.withAddedHeader(name, ['1', value]), 'TypeError')
      throws(`withHeaders${given}`, () => made.withHeaders([[name, value]]), 'TypeError')
    }
    equal('a tab and U+00FF', made.withHeader('x-a', 'a\tÿ').headers.get('x-a'), 'a\tÿ')
  },

  async 'body: is the content, of any kind'({ message }) {
    const bytes = sampleBytes(1000)
    const kinds: [Body, Uint8Array][] = [
      [null, encode('')],
      ['Grüße 😀', encode('Grüße 😀')],
      [bytes.subarray(10, 900), bytes.slice(10, 900)],
      [new WatchedBody([bytes.slice(0, 10), bytes.slice(10)]), bytes],
    ]
    for (const [body, expected] of kinds) {
      equal('the content', await bytesOf((await message([], body)).body), expected)
    }
  },

  async 'body: a stream is not consumed by looking or copying, and can be cancelled'(
    { message },
    trial,
  ) {
    const source = new WatchedBody(['a', 'b'], 2)
    const made = (await message()).withBody(source)
    const { body } = made.withHeader('x-a', '1')
    check(isStream(made.body) && isStream(body), 'the body', 'a BodySource', body)
    equal('its size', body.size, 2)
    await Promise.resolve()
    equal('the stream before any read', source.state, 'untouched')
    await body.cancel()
    await body.cancel()
    await trial.until('the stream after cancel', () => source.state, 'cancelled')
  },

  async 'withBody: changes the body, and leaves the headers and the old body'({ message }) {
    const old = new WatchedBody(['old'])
    const made = (await message([['content-length', '3']])).withBody(old)
    const changed = made.withBody('newer')
    equal('the body', await textOf(changed.body), 'newer')
    equal('the headers', linesOf(changed), ['content-length: 3'])
    equal('the old body, which the caller still owes', await textOf(made.body), 'old')
  },
}
