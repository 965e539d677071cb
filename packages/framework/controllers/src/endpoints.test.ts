import { createApp } from '@tenon/app'
import { bearerAuth } from '@tenon/auth'
import { endpoint } from '@tenon/endpoints'
import { createTestClient } from '@tenon/test-client'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { addControllers, controller, defineController, gate, handles } from './index.ts'

const auth = bearerAuth({ verify: (token) => token })
const add = endpoint('POST', '/notes', {
  name: 'add',
  json: z.string(),
  responses: { 201: z.object({ text: z.string() }) },
})

class Plain {
  secret = 's'
  add({ json, user }) {
    return { text: `${user}: ${json}`, secret: this.secret }
  }
}
const isAda = (request) => auth.user(request) === 'ada'
defineController(Plain, {
  prefix: '/v1',
  routes: [{ endpoint: add, named: { user: auth }, gates: [isAda], call: 'add' }],
})

@controller('/v1')
class Decorated {
  @handles(add, { user: auth })
  @gate(isAda)
  async add({ json, user }) {
    return { text: `${user}: ${json}`, secret: 's' }
  }
}

test.each([Plain, Decorated])(
  'a method implements an endpoint, and its gate sees the named user: $name',
  async (Notes) => {
    const app = createApp()
    await addControllers(app, [Notes])
    const post = (user, json) =>
      createTestClient(app).post(app.url('add'), {
        json,
        headers: { authorization: `Bearer ${user}` },
      })
    expect(await (await post('ada', 'hi')).json()).toEqual({ text: 'ada: hi' })
    expect([(await post('ada', 1)).status, (await post('bob', 'hi')).status]).toEqual([400, 403])
    expect(app.routes()).toMatchObject([
      { pattern: '/v1/notes', middleware: ['error-handler', 'auth', 'gates'] },
    ])
  },
)

test('a named middleware that the app has too runs once, also before a gate', async () => {
  const app = createApp().use(auth)
  await addControllers(app, [Plain])
  expect(app.routes()[0].middleware).toEqual(['error-handler', 'auth', 'gates'])
})

test('an endpoint with a path of its own is refused', async () => {
  const Mixed = defineController(
    class {
      handle() {}
    },
    { routes: [{ endpoint: add, path: '/a' }] },
  )
  await expect(addControllers(createApp(), [Mixed])).rejects.toThrow('mixes two kinds of route')
})
