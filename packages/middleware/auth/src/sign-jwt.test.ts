import { createHmac } from 'node:crypto'
import { createRequest, text } from '@tenon/message'
import { decodeJwt } from 'jose'
import { afterEach, expect, test, vi } from 'vitest'
import { jwtAuth, signJwt } from './jwt.ts'

const secret = 'ż'.repeat(16)
const options = { secret, expiresInMs: 60_000 }

async function userOf(token, auth = jwtAuth({ secret })) {
  let user
  const request = createRequest('/', { headers: { authorization: `Bearer ${token}` } })
  await auth.process(request, {
    handle(known) {
      user = auth.user(known)
      return text('')
    },
  })
  return user
}

afterEach(() => vi.useRealTimers())

test('jwtAuth accepts the token until it expires', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 1_000_000 })
  const claims = { sub: 'Zoë', iss: 'us', aud: 'notes', role: 'admin' }
  const token = await signJwt(claims, options)
  const auth = jwtAuth({ secret, issuer: 'us', audience: 'notes' })

  vi.setSystemTime(1_059_999)
  expect(await userOf(token, auth)).toEqual({ ...claims, iat: 1000, exp: 1060 })
  vi.setSystemTime(1_060_000)
  await expect(userOf(token, auth)).rejects.toThrow('The token has expired')
})

test.each([secret, Buffer.from(secret)])('the signature is the HMAC of the token', async (key) => {
  const token = await signJwt({ sub: '7' }, { ...options, secret: key })
  const [header, payload, signature] = token.split('.')
  const hmac = createHmac('sha256', secret).update(`${header}.${payload}`)
  expect(signature).toBe(hmac.digest('base64url'))
})

test("an old token's claims get new times", async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 1_000_000 })
  const token = await signJwt(Object.freeze({ sub: '7', iat: 1, exp: 2 }), options)
  expect(decodeJwt(token)).toEqual({ sub: '7', iat: 1000, exp: 1060 })
})

test.each([
  [{ secret: 'short' }, /^signJwt: "secret" must have at least 32 bytes/],
  [{ secret: undefined }, /^signJwt: "secret" must be a string/],
  [{ secret: `-----BEGIN PRIVATE KEY-----${secret}` }, /^signJwt: .*PEM; sign with "jose"/],
  [{ expiresInMs: undefined }, /expiresInMs/],
  [{ expiresInMs: '2h' }, /expiresInMs/],
  [{ expiresInMs: 900 }, /expiresInMs/],
  [{ expiresInMs: Infinity }, /expiresInMs/],
  [{ expiresIn: '2h' }, /"expiresIn"/],
])('%o is refused', async (wrong, message) => {
  await expect(signJwt({ sub: '7' }, { ...options, ...wrong })).rejects.toThrow(message)
})

test.each(['7', null, ['7']])('%o is refused as the claims', async (claims) => {
  await expect(signJwt(claims, options)).rejects.toThrow('must be an object')
})
