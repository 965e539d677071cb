import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createRequest } from '../index.ts'

const pieces = ['', ...' ;="\\&%[{,:\n\0é'.split(''), '%ff', '\r\n', '\r\n--b', '--', '\ufeff']
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom(...pieces)), {
  minLength: 1,
  maxLength: 4,
})

function damage(text, changes) {
  return changes.reduce((result, [place, removed, piece]) => {
    const at = place % (result.length + 1)
    return result.slice(0, at) + piece + result.slice(at + removed)
  }, text)
}

const part = `Content-Disposition: form-data; name="a"; filename*=utf-8''x%20y`

test.each([
  ['json', 'application/json', '{"a":[1,2.5e3,"x\\u00e9",null],"b":{}}'],
  ['form', 'application/x-www-form-urlencoded', 'a=1&b=%C3%A9+x&c'],
  ['form', 'multipart/form-data; boundary=b', `--b\r\n${part}\r\n\r\nv\r\n--b--\r\n`],
])('%s() of a damaged %s body gives a value or a 400', async (read, type, whole) => {
  await fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const body = damage(whole, changes)
      const request = createRequest('/', {
        method: 'POST',
        headers: { 'content-type': type },
        body,
      })
      const status = await request[read]().then(
        () => 200,
        (error) => error.status ?? error,
      )
      expect([200, 400]).toContain(status)
    }),
  )
})
