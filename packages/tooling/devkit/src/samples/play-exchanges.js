import { fits } from './claims.js'

/** @typedef {import('./claims.js').Exchange} Exchange */

/** @type {(message: import('./claims.js').Message) => { headers: Record<string, string>, body?: string }} */
const toOptions = ({ headers, body }) => {
  const named = Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]))
  if (body === '') return { headers: named }
  const type = /^[[{]/.test(body) ? 'application/json' : 'application/x-www-form-urlencoded'
  return { headers: { 'content-type': type, ...named }, body }
}

/**
 * Sends a sample's requests to its app, and throws at the first answer that differs.
 * @type {(app: import('@tenon/handler-interface').HandlerInterface, exchanges: Exchange[]) => Promise<void>}
 */
export const playExchanges = async (app, exchanges) => {
  const { createTestClient } = await import('@tenon/test-client')
  /** @type {Map<string, ReturnType<typeof createTestClient>>} */
  const clients = new Map()
  for (const { comment, method, url, request, status, response: shown } of exchanges) {
    const baseUrl = new URL(url, 'http://localhost').origin
    const client = clients.get(baseUrl) ?? createTestClient(app, { baseUrl })
    clients.set(baseUrl, client)

    const response = await client.request(method, url, toOptions(request))
    // An event stream may never end.
    const isEndless = response.headers.get('content-type')?.startsWith('text/event-stream')
    const body = isEndless && shown.body === '' ? '' : await response.text()
    const isAsShown =
      response.status === status &&
      shown.headers.every(([name, value]) => fits(response.headers.get(name) ?? 'none', value)) &&
      (shown.body === '' || fits(body, shown.body))
    if (!isAsShown) {
      const headers = [...response.headers].map(([name, value]) => `(${name}: ${value})`).join(' ')
      throw new Error(`${comment}\nbut the answer is ${response.status} ${headers} ${body}`)
    }
    if (!isEndless) await client.settled()
  }
}
