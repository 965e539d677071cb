import { createResponse } from '@tenon/message'
import type { CookieOptions, ResponseInterface } from '@tenon/message-interface'
import { createForeignResponse, responseContract } from '../index.ts'
import { messageFlaws } from '../test-support/message-flaws.ts'
import { type Patch, patched } from '../test-support/patched.ts'
import { prove } from '../test-support/prove.ts'

type Factory = typeof createForeignResponse

const withCookie = (
  change: (
    real: ResponseInterface,
    name: string,
    value: string,
    options: CookieOptions,
  ) => ResponseInterface,
): Patch<ResponseInterface> => ({
  withCookie:
    (real) =>
    (name: string, value: string, options = {}) =>
      change(real, name, value, options),
})

const factoryOf = (flaw?: Factory | Patch<ResponseInterface>): Factory =>
  typeof flaw === 'function'
    ? flaw
    : (body, options) => patched(createForeignResponse(body, options), flaw)

prove<Factory | Patch<ResponseInterface>>(
  (flaw, options) => responseContract(factoryOf(flaw), options),
  {
    ...messageFlaws,
    'factory: gives': [
      (body, options) =>
        createForeignResponse(body, options).withHeader('content-type', 'text/plain'),
    ],
    'factory: refuses': [
      (body, options) => createForeignResponse(body, { headers: options?.headers }),
    ],
    'withStatus:': [
      { withStatus: (real) => (status: number) => real.withStatus(Math.floor(status)) },
    ],
    'withCookie: adds': [
      withCookie((real, name, value) =>
        real.withAddedHeader('set-cookie', `${name}=${encodeURI(value)}`),
      ),
      withCookie((real, name, value) => real.withoutHeader('set-cookie').withCookie(name, value)),
    ],
    'withCookie: writes': [
      withCookie((real, name, value, options) =>
        real.withCookie(name, value, {
          ...options,
          maxAge: options.maxAge && options.maxAge * 1000,
        }),
      ),
    ],
    'withCookie: is secure': [withCookie((real, name, value) => real.withCookie(name, value))],
    'withCookie: throws': [
      withCookie((real, name, value, options) =>
        real.withCookie(name, value.slice(0, 4000), options),
      ),
    ],
    'withoutCookie:': [
      { withoutCookie: (real) => (name: string) => real.withoutCookie(name) },
      {
        withoutCookie: (real) => (name: string, options: CookieOptions) =>
          real.withCookie(name, '', options),
      },
    ],
    'trailers:': [
      (body, options) =>
        patched(createResponse(body, options), { withTrailers: (real) => () => real }),
    ],
    'copies:': [
      {
        withStatus: (real) => (status: number) =>
          createForeignResponse(real.body, { status, headers: real.headers }),
      },
      { withStatus: (real) => (value: number) => Object.defineProperty(real, 'status', { value }) },
    ],
  },
)
