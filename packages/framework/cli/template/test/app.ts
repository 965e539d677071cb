import assert from 'node:assert/strict'
import { test } from 'node:test'
import { toFetchHandler } from '@tenon/adapter-fetch'
import { createClient } from '@tenon/api-client'
import { consoleHandler, createLogger } from '@tenon/logger'
import { api } from '../src/api.ts'
import buildApp from '../src/app.ts'

/** A typed client of a fresh app, with no socket between them. */
function connect() {
  const app = buildApp({ logger: createLogger({ handlers: [consoleHandler({ level: 'error' })] }) })
  return createClient(api, { baseUrl: 'http://localhost', fetch: toFetchHandler(app) })
}

test('a new note can be read', async () => {
  const client = connect()
  const added = await client.addNote({ json: { title: 'Buy milk' } })

  const found = await client.getNote({ params: { id: added.data.id } })
  assert.deepEqual(found.data, { id: 1, title: 'Buy milk' })
})

test('a note without a title is refused', async () => {
  await assert.rejects(connect().addNote({ json: { title: ' ' } }), { status: 400 })
})

test('an unknown note is a problem', async () => {
  const { status, headers } = await connect().getNote({ params: { id: 7 } })
  assert.equal(status, 404)
  assert.equal(headers.get('content-type'), 'application/problem+json')
})
