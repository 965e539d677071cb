import { afterEach, expect, test, vi } from 'vitest'
import { Signer } from './signer.ts'

afterEach(() => void vi.restoreAllMocks())

test('a good signature is verified once', async () => {
  const signature = await new Signer('a=', ['secret']).sign('id')
  const signer = new Signer('a=', ['secret'])
  const verify = vi.spyOn(crypto.subtle, 'verify')
  for (let time = 0; time < 3; time++) {
    expect(await signer.check('id', signature)).toMatchObject({ id: 'id', hasOldSignature: false })
  }
  expect(verify).toHaveBeenCalledOnce()
})

test('a known id is refused with any digit of its signature changed, or with that of another id', async () => {
  const signer = new Signer('a=', ['secret'])
  const signature = await signer.sign('id')
  const changed = Array.from(signature, (digit, at) =>
    [signature.slice(0, at), digit === '0' ? '1' : '0', signature.slice(at + 1)].join(''),
  )
  for (const wrong of [...changed, ...changed, await signer.sign('other')]) {
    expect(await signer.check('id', wrong)).toBeUndefined()
  }
  expect(await signer.check('id', signature)).toBeDefined()
})

test('the old and the new signature of one id are told apart', async () => {
  const signer = new Signer('a=', ['newer', 'older'])
  const [older, newer] = [await new Signer('a=', ['older']).sign('id'), await signer.sign('id')]
  for (const signature of [older, older, newer, newer, older]) {
    expect((await signer.check('id', signature)).hasOldSignature).toBe(signature === older)
  }
})
