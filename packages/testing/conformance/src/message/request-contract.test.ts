import type {
  BodySource,
  ContextChanges,
  ReadOptions,
  RequestInterface,
} from '@tenon/message-interface'
import { createForeignRequest, requestContract } from '../index.ts'
import { bytesOf, encode, isStream, textOf } from '../kit/bodies.ts'
import { messageFlaws } from '../test-support/message-flaws.ts'
import { type Patch, patched } from '../test-support/patched.ts'
import { prove } from '../test-support/prove.ts'

const forms = new WeakMap<object, Promise<FormData>>()
const badJson = () => Promise.reject(Object.assign(new Error('Bad JSON'), { status: 400 }))

prove<Patch<RequestInterface>>(
  (flaw, options) =>
    requestContract((url, parts) => patched(createForeignRequest(url, parts), flaw), options),
  {
    ...messageFlaws,
    'url:': [{ path: (real) => decodeURI(real.path) }, { url: (real) => `${real.url}#part` }],
    'query:': [{ query: (real) => new URLSearchParams(Object.fromEntries(real.query)) }],
    'cookies: are': [
      {
        cookies: (real) => new URLSearchParams(real.headers.get('cookie')!.replaceAll(/; ?/g, '&')),
      },
    ],
    'cookies: follow': [
      { withoutHeader: (real) => () => patched(real, { cookies: () => real.cookies }) },
    ],
    'withMethod:': [
      { withMethod: (real) => (method: string) => real.withMethod(method.trim() || 'GET') },
    ],
    'withUrl:': [
      {
        withUrl: (real) => (url: string) => real.withUrl(url).withHeader('host', new URL(url).host),
      },
    ],
    'withPath:': [
      { withPath: (real) => (path: string) => real.withUrl(new URL(`${path}?q=1`, real.url)) },
    ],
    'withQuery:': [
      { withQuery: (real) => (query: string) => real.withQuery(new URLSearchParams(query)) },
    ],
    'withCookies:': [
      {
        withCookies: (real) => (cookies: never) =>
          real.withCookies([...real.cookies, ...real.withCookies(cookies).cookies]),
      },
    ],
    'withContext:': [
      {
        withContext: (real) => (changes: ContextChanges) =>
          real.withContext({
            ...changes,
            remotePort: changes.remotePort ?? real.context.remotePort,
          }),
      },
    ],
    'withBodyLimit:': [
      { withBodyLimit: (real) => (bytes: number) => real.withBodyLimit(bytes || 1_048_576) },
    ],
    'attributes:': [
      { attribute: (real) => (key: symbol) => real.attribute(key) || undefined },
      {
        attribute: (real) => (key: symbol) => real.attribute(Symbol.for(key.description!)),
        withAttribute: (real) => (key: symbol, value: unknown) =>
          real.withAttribute(Symbol.for(key.description!), value),
      },
    ],
    'copies:': [
      {
        withMethod: (real) => (method: string) => real.withMethod(method).withBodyLimit(1_048_576),
      },
      { withMethod: (real) => (value: string) => Object.defineProperty(real, 'method', { value }) },
    ],
    'bytes:': [
      { bytes: (real) => async () => encode(new TextDecoder().decode(await real.bytes())) },
    ],
    'reading: buffers': [{ text: (real) => () => textOf(real.body) }],
    'reading: leaves': [{ body: ({ body }) => (isStream(body) ? null : body) }],
    'reading: rejects': [{ text: (real) => () => real.text().catch(() => '') }],
    'reading: a body that fails': [{ text: (real) => () => real.text().catch(() => 'half') }],
    'limit: one byte': [{ bytes: (real) => () => real.bytes({ limit: real.bodyLimit + 1 }) }],
    'limit: a long': [
      { bytes: (real) => async () => real.withBody(await bytesOf(real.body)).bytes() },
    ],
    'limit: a size': [
      {
        withBody: (real) => (body: BodySource) =>
          real.withBody(patched(body, { size: () => undefined })),
      },
    ],
    'text: decodes': [{ text: (real) => () => real.withoutHeader('content-type').text() }],
    'text: invalid': [{ text: (real) => async () => textOf(await real.bytes()) }],
    'json: parses': [
      {
        json: (real) => (options?: ReadOptions) => real.withoutHeader('content-type').json(options),
      },
    ],
    'json: bad': [{ json: (real) => () => real.json().catch(badJson) }],
    'form: reads URL': [
      { form: (real) => () => forms.get(real) ?? forms.set(real, real.form()).get(real) },
    ],
    'form: reads multipart': [
      {
        form: (real) => async () =>
          new Response(await real.bytes(), { headers: [...real.headers] }).formData(),
      },
    ],
    'body: has one value': [
      { body: (real) => (real.body instanceof Uint8Array ? real.body.slice() : real.body) },
    ],
    'form: gives': [
      { form: (real) => () => real.withoutAttribute(Symbol.for('tenon.form')).form() },
    ],
    'form: is empty': [{ form: (real) => () => real.form().catch(() => new FormData()) }],
  },
)
