import { asset, layerHeaders, pageOrigin, smallAnswer, user } from './shared.ts'

/** What a server is asked, and must answer. With a body, the request is a POST. */
export interface Exchange {
  readonly path: string
  readonly headers?: Readonly<Record<string, string>>
  readonly body?: string
  /** Whether each request carries the cookie of a session that `/login` has started. */
  readonly needsSession?: boolean
  readonly answer: string
  readonly answerHeaders?: Readonly<Record<string, RegExp>>
}

const order = {
  id: 42,
  customer: 'Ada Lovelace',
  paid: true,
  items: [
    { sku: 'A-1', count: 2 },
    { sku: 'B-7', count: 1 },
  ],
}

export const route: Exchange = { path: '/api/resource137/42', answer: smallAnswer }

export const layeredRoute: Exchange = {
  ...route,
  answerHeaders: Object.fromEntries(layerHeaders.map((name) => [name, /^yes$/])),
}

export const echo: Exchange = {
  path: '/echo',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(order),
  answer: JSON.stringify(order),
}

export const checkedOrder: Exchange = { ...echo, path: '/orders' }

export const guardedOrder: Exchange = {
  ...checkedOrder,
  headers: { ...echo.headers, origin: pageOrigin },
  answerHeaders: {
    'x-request-id': /^[\da-f-]{36}$/,
    'access-control-allow-origin': new RegExp(`^${pageOrigin}$`),
    'content-security-policy': /default-src 'self'/,
    'x-content-type-options': /^nosniff$/,
    'ratelimit-remaining': /^\d+$/,
  },
}

export const usersOrder: Exchange = {
  ...guardedOrder,
  needsSession: true,
  answer: JSON.stringify({ ...order, customer: user }),
}

export const uncacheable: Exchange = {
  path: '/small',
  answer: smallAnswer,
  answerHeaders: { 'cache-control': /^no-store$/ },
}

export const file: Exchange = { path: '/asset.js', answer: asset.toString() }

export const cachedFile: Exchange = { ...file, answerHeaders: { 'cache-status': /\bhit\b/i } }
