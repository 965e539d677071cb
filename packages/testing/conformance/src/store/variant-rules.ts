import type { RequestInterface } from '@tenon/message-interface'
import { equal } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { page, type StoreSubject } from './store-subject.ts'

/** Writes two variants of the page, and gives their requests. */
async function writeVariants({ store, request }: StoreSubject): Promise<RequestInterface[]> {
  const requests = [request({ 'x-a': '1' }), request({ 'x-a': '2' })]
  for (const variant of requests) await store.write(variant, page('variant', 'x-a'))
  return requests
}

export const variantRules: Rules<StoreSubject> = {
  async 'vary: variants stand side by side, even if written at once'(subject) {
    const { store, peer, request, stored } = subject
    const values = ['1', '2', '3', '4']
    await Promise.all(
      values.map(async (value, n) =>
        (n % 2 ? peer : store).write(request({ 'x-a': value }), page(value, 'X-A')),
      ),
    )
    for (const value of values) {
      equal(`the variant for X-A: ${value}`, await stored(request({ 'x-a': value })), value)
    }
    equal('a variant that was never written', await stored(request({ 'x-a': '5' })), undefined)
  },

  async 'vary: every header that it names counts, and no other'({ store, request, stored }) {
    const headers = { 'x-a': '1', 'x-b': '2', 'x-c': '3' }
    await store.write(request({ ...headers, 'x-d': '4' }), page('a', ['X-A , x-b', 'X-c']))
    equal('with another value of an unnamed header', await stored(request(headers)), 'a')
    for (const name of Object.keys(headers)) {
      const other = request({ ...headers, [name]: '9' })
      equal(`with another value of ${name}`, await stored(other), undefined)
    }
    const moved = request({ 'x-a': '12', 'x-c': '3' })
    equal("with one header's value moved to another", await stored(moved), undefined)
  },

  async 'vary: an absent header matches only its absence'({ store, request, stored }) {
    await store.write(request({ 'x-a': '1' }), page('with', 'x-a'))
    equal('a request without the header', await stored(request()), undefined)
    await store.write(request(), page('without', 'x-a'))
    equal('a request without the header', await stored(request()), 'without')
    equal('a request with the header', await stored(request({ 'x-a': '1' })), 'with')
  },

  async 'vary: * matches nothing'({ store, request, stored }) {
    for (const vary of ['*', 'x-a, *', ['x-a', '*']]) {
      await store.write(request(), page('a', vary))
      equal(`the entry with Vary: ${String(vary)}`, await stored(request()), undefined)
    }
  },

  async 'vary: a write takes the place of the variant that matches'({ store, request, stored }) {
    await store.write(request({ 'x-a': '1' }), page('old', 'x-a'))
    await store.write(request({ 'x-a': '1', 'x-b': '1' }), page('new', 'x-b'))
    equal('what only the old one matched', await stored(request({ 'x-a': '1' })), undefined)
    equal('what the new one matches', await stored(request({ 'x-b': '1' })), 'new')
  },

  async 'vary: of several that match, the last written wins'({ store, request, stored }) {
    await store.write(request({ 'x-a': '1' }), page('first', 'x-a'))
    await store.write(request({ 'x-b': '1' }), page('second', 'x-b'))
    const both = request({ 'x-a': '1', 'x-b': '1' })
    equal('a request that both match', await stored(both), 'second')
    await store.write(request({ 'x-a': '1' }), page('third', 'x-a'))
    equal('the same after the first was replaced', await stored(both), 'third')
  },

  async 'invalidate: marks every variant of one URL, and they stay'(subject) {
    const { store, request, entry } = subject
    const other = request().withPath('/other')
    await store.write(other, page('other'))
    const variants = await writeVariants(subject)
    await store.invalidate(request().withMethod('POST'))
    for (const variant of variants) {
      equal('invalidated, of a variant', (await entry(variant)).invalidated, true)
    }
    equal('invalidated, of another URL', (await entry(other)).invalidated, false)
  },

  async 'invalidate: does not mark what is written afterwards'(subject) {
    const { store, request, entry } = subject
    await store.invalidate(request())
    const [first, second] = (await writeVariants(subject)) as [RequestInterface, RequestInterface]
    equal('invalidated, of a new entry', (await entry(first)).invalidated, false)
    await store.invalidate(request())
    await store.write(first, page('again', 'x-a'))
    equal('invalidated, of the variant written again', (await entry(first)).invalidated, false)
    equal('invalidated, of the other variant', (await entry(second)).invalidated, true)
  },

  async 'purge: removes every variant, under http and https'(subject) {
    const { store, request, stored } = subject
    const plain = request().withUrl(request().url.replace('https:', 'http:'))
    for (const { url } of [request(), plain]) {
      const variants = await writeVariants(subject)
      await store.write(plain, page('plain'))
      await store.purge(url)
      for (const gone of [...variants, plain]) {
        equal(`${gone.url} after purge of ${url}`, await stored(gone), undefined)
      }
    }
  },

  async 'purge: leaves other URLs, and says whether there was an entry'(subject) {
    const { store, request, stored, host } = subject
    const other = request().withQuery('a=12')
    await store.write(request(), page('same'))
    await store.write(other, page('same'))
    equal('purge', await store.purge(`https://${host.toUpperCase()}:443/page?a=1`), true)
    equal('a second purge', await store.purge(request().url), false)
    equal('another URL with the same body', await stored(other), 'same')
  },
}
