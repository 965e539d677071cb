import fc from 'fast-check'
import { expect, test } from 'vitest'
import { addressKey, chosenKey } from './client-key.ts'

test.each([
  ['192.0.2.1', '192.0.2.1'],
  ['::ffff:192.0.2.1', '192.0.2.1'],
  ['::FFFF:c000:202', '192.0.2.2'],
  ['64:ff9b::192.0.2.3', '192.0.2.3'],
  ['2001:DB8:0:1ff:1::9', '2001:db8:0:100::/56'],
  ['fe80::1%br-lan.2', 'fe80::/56'],
  ['not:an:address', 'not:an:address'],
])('%s counts as %s', (address, key) => {
  expect(addressKey(address, 56)).toBe(key)
})

test('two IPv6 addresses share a count exactly when they share the subnet', () => {
  const format = (bits: bigint) => bits.toString(16).padStart(32, '0').match(/.{4}/g)!.join(':')
  const addresses = fc.bigInt(1n << 125n, (1n << 126n) - 1n).map((bits) => bits | (1n << 124n))
  const bit = fc.integer({ min: 1, max: 128 })
  fc.assert(
    fc.property(addresses, bit, bit, (bits, flipped, subnet) => {
      const other = bits ^ (1n << BigInt(128 - flipped))
      const isShared = addressKey(format(bits), subnet) === addressKey(format(other), subnet)
      expect(isShared).toBe(flipped > subnet)
    }),
  )
})

test('long keys stay apart and take little room; an object is no key', async () => {
  const [one, two] = await Promise.all(
    ['a', 'b'].map(async (end) => chosenKey('x'.repeat(9000) + end)),
  )
  expect(one).not.toBe(two)
  expect(one!.length).toBeLessThan(60)
  expect(() => chosenKey({} as never)).toThrow('must give a string')
})

test('any text in place of an address is a key', () => {
  const piece = fc.constantFrom(':', '::', '.', '%', '0', '1', 'ffff', '256', '0x1', '1.2.3.4', 'g')
  fc.assert(
    fc.property(fc.array(piece, { minLength: 1 }), (pieces) => {
      const address = pieces.join('')
      const key = addressKey(address, 56)
      expect(key === address || /^(?:[\da-f:]+\/56|\d+(?:\.\d+){3})$/.test(key)).toBe(true)
    }),
  )
})
