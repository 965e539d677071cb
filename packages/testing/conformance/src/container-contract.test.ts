import type { ContainerInterface, Token } from '@tenon/container-interface'
import { containerContract, type ServiceToRegister } from './index.ts'
import { prove } from './test-support/prove.ts'

const nameOf = (token: Token<unknown>) =>
  typeof token === 'symbol' ? token.description : token.name

function container(services: readonly ServiceToRegister[], flaw?: string): ContainerInterface {
  const find = (wanted: Token<unknown>) =>
    services.find(({ token }) =>
      flaw === 'tokens by name' ? nameOf(token) === nameOf(wanted) : token === wanted,
    )
  return {
    get(token) {
      const service = find(token)
      if (!service) throw new Error(flaw === 'a nameless error' ? 'Unknown' : `No ${nameOf(token)}`)
      try {
        const value = service.make()
        if (flaw === 'copies') return structuredClone(value) as never
        return (flaw === 'no falsy services' ? value || undefined : value) as never
      } catch (cause) {
        throw flaw === 'wrapped errors' ? new Error('Failed', { cause }) : cause
      }
    },
    has(token) {
      if (flaw === 'has makes') find(token)?.make()
      return find(token) !== undefined || (flaw === 'any class' && typeof token === 'function')
    },
  }
}

prove<string>(
  (flaw, options) => containerContract((services) => container(services, flaw), options),
  {
    'get: gives': ['copies'],
    'get: a service': ['no falsy services'],
    'get: tells': ['tokens by name'],
    'get: throws': ['a nameless error'],
    'get: lets': ['wrapped errors'],
    'has: says': ['any class'],
    'has: makes': ['has makes'],
  },
)
