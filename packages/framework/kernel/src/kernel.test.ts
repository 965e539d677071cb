import { createToken, getService } from '@tenon/container'
import { controller, get } from '@tenon/controllers'
import { getCsrfField } from '@tenon/csrf'
import { ForbiddenError } from '@tenon/errors'
import { attributeKey, createRequest, requireAttribute, text } from '@tenon/message'
import { sessions } from '@tenon/session'
import { createTestClient } from '@tenon/test-client'
import { uploads } from '@tenon/uploads'
import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { configToken, createKernel } from './index.ts'

const named = (name) => ({ name, process: (request, next) => next.handle(request) })
const word = createToken<string>('word')
const trail = attributeKey<string>('trail')
const step = (name) => ({
  name,
  process: (request, next) =>
    next.handle(request.withAttribute(trail, (request.attribute(trail) ?? '') + name)),
})
const read = async (app, url = '/') => (await createTestClient(app).get(url)).text()
const home = { name: 'home', routes: (app) => app.any('/*rest', () => 'home') }

describe('modules', () => {
  @controller('/posts')
  class Posts {
    static inject = [word]
    constructor(public word) {}
    @get('/:id', { name: 'post', middleware: [step('a'), step('b')] })
    show(request, { id }) {
      return `${this.word} ${id} ${requireAttribute(request, trail)}`
    }
  }
  const blog = { name: 'blog', controllers: [Posts] }
  const words = {
    name: 'words',
    services: (container) => container.factory(word, async () => 'post'),
  }

  test("they extend each other's routes and services in whatever order they load", async () => {
    const modules = [
      blog,
      words,
      { name: 'first', routeMiddleware: [{ route: 'post', use: step('0'), position: 0 }] },
      { name: 'between', routeMiddleware: [{ route: 'post', use: step('1'), before: 'b' }] },
      { name: 'chained', routeMiddleware: [{ route: 'post', use: step('2'), after: '1' }] },
      {
        name: 'loud',
        services: (container) => container.extend(Posts, (posts) => void (posts.word += '!')),
      },
    ]
    await fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(modules, { minLength: modules.length }),
        async (shuffled) => {
          expect(await read(await createKernel({ modules: shuffled }), '/posts/7')).toBe(
            'post! 7 0a12b',
          )
        },
      ),
      { numRuns: 30 },
    )
  })

  test('a test can override a service, and the stack stays synchronous', async () => {
    const app = await createKernel({
      modules: [blog, words],
      services: (container) => container.override(word, 'fake'),
    })
    expect(app.handle(createRequest('/posts/1'))).toHaveProperty('body', 'fake 1 ab')
  })

  test('a class that a module only lists can be overridden, and an unknown one cannot', async () => {
    class Answer {
      process = () => text('real')
    }
    const services = (container) => container.override(Answer, { process: () => text('fake') })
    const app = await createKernel({ modules: [{ name: 'a', middleware: [Answer] }], services })
    expect(await read(app, '/')).toBe('fake')
    await expect(createKernel({ services })).rejects.toThrow('no service Answer to override')
  })

  test('the container makes global middleware, and handlers reach services and the configuration', async () => {
    class Stamp {
      static inject = [word]
      name = 'stamp'
      constructor(public word) {}
      process(request, next) {
        return next.handle(request.withAttribute(trail, this.word))
      }
    }
    const routes = (app) =>
      app.get(
        '/',
        (request) => `${request.attribute(trail)} ${getService(request, configToken).bodyLimit}`,
      )
    const app = await createKernel({
      modules: [{ name: 'x', middleware: [Stamp], routes }, words],
      config: { bodyLimit: 5 },
    })
    expect(await read(app)).toBe('post 5')
    expect(app.routes()[0].middleware).toContain('stamp')
  })

  test.each([
    [{ run() {}, gates: () => false }, /The action "a": .*"gates"/],
    [{ run() {}, gate: [] }, 'did you mean "gates"?'],
    [null, 'The action "a" has nothing to run'],
  ])('a wrong action names its fault: %j', async (a, message) => {
    const modules = [{ name: 'shop', actions: { a } }]
    await expect(createKernel({ modules })).rejects.toThrow(message)
  })

  test('an action can be a class, behind a gate that is one too', async () => {
    class Admin {
      static inject = [word]
      constructor(public word) {}
      canActivate(request) {
        return request.query.get('key') === this.word
      }
      purge() {
        return text('purged')
      }
    }
    const actions = { purge: { run: [Admin, 'purge'], gates: [Admin] } }
    const client = createTestClient(
      await createKernel({ modules: [{ name: 'x', actions }, words] }),
    )
    expect((await client.post('/?action=purge')).status).toBe(403)
    expect(await (await client.post('/?action=purge&key=post')).text()).toBe('purged')
  })

  test.each([
    ['modules[0] is no module; await it', [Promise.resolve(blog)]],
    ['modules[1] is no module; spread the list', [words, [blog]]],
    ['Two modules are named "words"', [words, words]],
    [
      'The module "x": there is no option "controller"; did you mean "controllers"?',
      [{ name: 'x', controller: [] }],
    ],
    ['There is no service word: Posts -> word', [blog]],
    [
      'The module "copy": The service word is registered twice',
      [words, { ...words, name: 'copy' }],
    ],
    [
      'The module "b": "a" has an action named "go" too',
      ['a', 'b'].map((name) => ({ name, actions: { go() {} } })),
    ],
    [
      'the route "posts", which is unknown; did you mean "post"?',
      [blog, words, { name: 'x', routeMiddleware: [{ route: 'posts', use: step('') }] }],
    ],
    [
      'is { route: name, use: middleware }',
      [{ name: 'x', routeMiddleware: [{ route: 'post', middleware: step('') }] }],
    ],
    ['The module "x": A middleware is a function', [{ name: 'x', middleware: [undefined] }]],
    ['the default of "at" must be text', [{ name: 'x', settings: { at: {} } }]],
  ])('a mistake fails at start-up: %s', async (message, modules) => {
    await expect(createKernel({ modules })).rejects.toThrow(message)
  })
})

describe('starting and stopping', () => {
  function logging(log, name, failIn?) {
    const hook = (what) => async () => {
      if (what === failIn) throw new Error(`no ${what}`)
      log.push(`${what} ${name}`)
    }
    const services = (container) =>
      container.factory(createToken(name), hook('make'), { dispose: hook('dispose') })
    return { name, services, start: hook('start'), stop: hook('stop') }
  }

  test('modules start in order after the services, and stop once, in reverse, before them', async () => {
    const log = []
    const app = await createKernel({ modules: [logging(log, 'a'), logging(log, 'b')] })
    await Promise.all([app.stop(), app.stop()])
    expect(log.join()).toBe('make a,make b,start a,start b,stop b,stop a,dispose b,dispose a')
  })

  test('a failed start stops what had started', async () => {
    const log = []
    const modules = [logging(log, 'a'), logging(log, 'b', 'start')]
    await expect(createKernel({ modules })).rejects.toThrow('The module "b": no start')
    expect(log.join()).toBe('make a,make b,start a,stop a,dispose b,dispose a')
  })

  test('a failed stop does not keep the rest from stopping', async () => {
    const log = []
    const app = await createKernel({ modules: [logging(log, 'a'), logging(log, 'b', 'stop')] })
    await expect(app.stop()).rejects.toThrow('The module "b": no stop')
    expect(log.slice(-3).join()).toBe('stop a,dispose b,dispose a')
  })
})

describe('the default stack', () => {
  const user = {
    name: 'user',
    middleware: [named('mine'), { use: named('early'), before: 'csrf' }],
  }

  test.each([
    [{}, 'error-page early csrf mine actions'],
    [{ isDevelopment: true }, 'early csrf mine actions'],
    [{ csrf: 'production' }, 'error-page early csrf mine actions'],
    [{ csrf: 'production', isDevelopment: true }, 'early csrf-off mine actions'],
    [{ csrf: false, actions: false }, 'error-page early csrf-off mine'],
    [{ ignoreMiddleware: ['mine', 'error-page'] }, 'early csrf actions'],
  ])('%j gives %s', async (config, stack) => {
    const app = await createKernel({ modules: [home, user], config, errorPage: named('page') })
    expect(app.routes()[0].middleware.join(' ')).toBe(`container error-handler ${stack}`)
  })

  const crossSite = { headers: { origin: 'https://other.example', 'sec-fetch-site': 'cross-site' } }
  const statusOf = async (config, url) =>
    (await createTestClient(await createKernel({ modules: [home], config })).post(url, crossSite))
      .status

  test.each([
    [{}, '/x', 403],
    [{ enabled: false }, '/x', 200],
    [{ trustedOrigins: ['https://other.example'] }, '/x', 200],
    [{ exempt: ['hooks'] }, '/hooks', 200],
    [{ exempt: ['hooks'] }, '/hooks/pay', 200],
    [{ exempt: ['hooks'] }, '/hooksy', 403],
    [{ exempt: ['hooks'] }, '/hooks%2Fpay', 403],
    [{ exempt: ['hooks'] }, '/x/hooks', 403],
    [{ exempt: ['hooks'] }, '//hooks', 403],
    [{ exempt: ['/api/café/*'] }, '/api/caf%C3%A9/1', 200],
    [{ exempt: ['/api/café/*'] }, '/api/%E9', 403],
  ])('with CSRF %j, a post from another site to %s gets %i', async (csrf, url, status) => {
    expect(await statusOf({ csrf }, url)).toBe(status)
  })

  test.each(['', '/', '*', '/a/:id', 'https://example.com/hooks'])(
    '%j is refused as an exemption',
    async (entry) => {
      await expect(createKernel({ config: { csrf: { exempt: [entry] } } })).rejects.toThrow(
        'takes leading segments',
      )
    },
  )

  test('no action runs on an exempt path, even one that middleware rewrites', async () => {
    const remove = vi.fn()
    const rewrite = (request, next) => next.handle(request.withPath('/elsewhere'))
    const modules = [home, { name: 'x', middleware: [rewrite], actions: { remove } }]
    const client = createTestClient(
      await createKernel({ modules, config: { csrf: { exempt: ['hooks'] } } }),
    )
    expect(await (await client.post('/hooks?action=remove', crossSite)).text()).toBe('home')
    expect((await client.post('/other?action=remove', crossSite)).status).toBe(403)
    expect(remove).not.toHaveBeenCalled()
  })

  test.each([
    [true, 403],
    [false, 200],
  ])(
    'with sessions and CSRF %j, a form renders and a post without its token gets %i',
    async (csrf, status) => {
      const middleware = [
        { use: sessions({ secret: 'a secret that is long enough for a test' }), before: 'csrf' },
      ]
      const routes = (app) => app.any('/', (request) => getCsrfField(request))
      const app = await createKernel({
        modules: [{ name: 'x', middleware, routes }],
        config: { csrf },
      })
      expect(await read(app)).toContain('name="_csrf"')
      expect((await createTestClient(app).post('/')).status).toBe(status)
    },
  )

  test.each(['an action', 'a route'])(
    'an upload over the body limit reaches %s whole',
    async (target) => {
      const size = async (request) => text(String((await request.form()).get('file').size))
      const middleware = [uploads()]
      const routes = (app) => app.post('/files', size, { middleware })
      const app = await createKernel({
        modules: [{ name: 'x', routes, actions: { store: { run: size, middleware } } }],
      })
      const [url, form] = target === 'a route' ? ['/files', {}] : ['/', { action: 'store' }]
      const files = { file: new File([new Uint8Array(2_000_000).fill(0xe9)], 'a.bin') }
      expect(await (await createTestClient(app).post(url, { form, files })).text()).toBe('2000000')
    },
  )

  test('an unknown action is a 400, unless actions are off', async () => {
    expect(await read(await createKernel({ modules: [home] }), '/?action=edit')).toContain(
      'There is no action',
    )
    expect(
      await read(
        await createKernel({ modules: [home], config: { actions: false } }),
        '/?action=edit',
      ),
    ).toBe('home')
  })

  test('a middleware to ignore that is unknown names the nearest', async () => {
    await expect(createKernel({ config: { ignoreMiddleware: ['crsf'] } })).rejects.toThrow(
      'did you mean "csrf"?',
    )
  })
})

describe('the error page', () => {
  async function sorry(request, next) {
    try {
      return await next.handle(request)
    } catch (error) {
      return text('Sorry', { status: error.status ?? 500 })
    }
  }
  async function visit(error, options) {
    const logger = { error: vi.fn() }
    const routes = (app) => app.get('/', () => Promise.reject(error))
    const body = await read(
      await createKernel({ modules: [{ name: 'x', routes }], logger, ...options }),
    )
    return [body, logger.error.mock.calls.map(([, context]) => context.error)]
  }
  const bug = new Error('secret')

  test("in production it is the user's, and what is unexpected is still logged once", async () => {
    expect(await visit(bug, { errorPage: sorry })).toEqual(['Sorry', [bug]])
    expect(await visit(new ForbiddenError(), { errorPage: sorry })).toEqual(['Sorry', []])
    expect(await visit(bug, { errorPage: named('passes') })).toEqual([
      expect.not.stringContaining('secret'),
      [bug],
    ])
  })

  test('if it fails too, both errors are logged', async () => {
    const second = new Error('no template')
    const errorPage = (request, next) => next.handle(request).catch(() => Promise.reject(second))
    expect((await visit(bug, { errorPage }))[1]).toEqual([bug, second])
  })

  test('in development it shows the error', async () => {
    expect((await visit(bug, { errorPage: sorry, env: { NODE_ENV: 'development' } }))[0]).toContain(
      'secret',
    )
  })
})
