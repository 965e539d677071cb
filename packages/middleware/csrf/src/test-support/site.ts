import { createApp } from '@tenon/app'
import { sessions } from '@tenon/session'
import { createTestClient } from '@tenon/test-client'
import { csrf, type CsrfOptions, getCsrfToken } from '../index.ts'

export function createSite(options?: CsrfOptions) {
  return createApp()
    .use(sessions({ secret: 's'.repeat(32) }))
    .use(csrf(options))
    .get('/token', getCsrfToken)
    .post('/echo', (request) => request.text())
}

/** A client with a session, and a token for it. */
export async function visit(site: ReturnType<typeof createSite>) {
  const client = createTestClient(site)
  return { client, token: await (await client.get('/token')).text() }
}

/** The status of a response that passed, or the message of one that was refused. */
export async function verdict(pending: Promise<Response>) {
  const response = await pending
  return response.status === 403
    ? ((await response.json()) as { error: string }).error
    : response.status
}
