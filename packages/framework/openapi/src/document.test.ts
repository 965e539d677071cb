import { createApp } from '@tenon/app'
import { apiKeyAuth, bearerAuth, gates } from '@tenon/auth'
import { defineController } from '@tenon/controllers'
import { endpoint, implement } from '@tenon/endpoints'
import { problemDetails } from '@tenon/error-handler'
import { createKernel } from '@tenon/kernel'
import { createPipeline } from '@tenon/pipeline'
import { rateLimit } from '@tenon/rate-limit'
import { createRouter } from '@tenon/router'
import { createTestClient } from '@tenon/test-client'
import { validate } from '@tenon/validate'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { openApi, openApiDocument } from './index.ts'

const info = { title: 'Notes', version: '1' }
const ok = () => 1
const documentOf = (app) => openApiDocument(app, info)
const routeOf = (definition, path = '/a') => implement(endpoint('POST', path, definition), ok)
const describing = (...routes) =>
  documentOf(routes.reduce((router, route) => router.route(route), createRouter()))
const jsonOf = ({ content }) => content['application/json'].schema
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const saying = (apiDescription) => ({
  apiDescription,
  process: (request, next) => next.handle(request),
})

test('an endpoint gives its parameters, body and responses', () => {
  const { paths } = describing(
    routeOf(
      {
        name: 'save',
        summary: 'Save',
        tags: ['notes'],
        deprecated: true,
        params: z.object({ id: z.number() }),
        query: z.object({
          page: z.number().default(1).describe('From 1'),
          by: z.object({ a: z.string() }),
        }),
        headers: z.object({ 'If-Match': z.string() }),
        json: z.string().optional(),
        responses: {
          200: z.date(),
          204: null,
          206: { mediaType: 'text/csv', description: 'Rows' },
        },
      },
      '/notes/:id',
    ),
  )
  const { post } = paths['/notes/{id}']
  expect(post).toMatchObject({
    operationId: 'save',
    summary: 'Save',
    tags: ['notes'],
    deprecated: true,
    parameters: [
      { name: 'id', in: 'path', required: true, schema: { type: 'number' } },
      { name: 'page', in: 'query', required: false, description: 'From 1', schema: { default: 1 } },
      { name: 'by', required: true, style: 'deepObject' },
      { name: 'If-Match', in: 'header', required: true },
    ],
    requestBody: { required: false },
  })
  expect(post.responses).toEqual({
    200: {
      description: 'OK',
      content: { 'application/json': { schema: { type: 'string', format: 'date-time' } } },
    },
    204: { description: 'No Content' },
    206: { description: 'Rows', content: { 'text/csv': {} } },
    400: {
      description: 'The input is not valid',
      content: { 'application/json': { schema: ref('ErrorBody') } },
    },
  })
})

test('only a form with a file needs multipart', () => {
  const typesOf = (field) =>
    Object.keys(
      describing(routeOf({ form: z.object({ field }) })).paths['/a'].post.requestBody.content,
    )
  expect(typesOf(z.array(z.instanceof(File)))).toEqual(['multipart/form-data'])
  expect(typesOf(z.string())).toEqual(['application/x-www-form-urlencoded', 'multipart/form-data'])
})

describe('paths', () => {
  test('optional, constrained and wildcard parameters', () => {
    const { paths } = documentOf(
      createRouter().get('/a/:id(\\d+)/:x?/:y?', ok, { name: 'a' }).get('/é/*rest', ok),
    )
    expect(
      Object.entries(paths).map(([path, { get }]) => [
        path,
        get.operationId,
        get.parameters.length,
      ]),
    ).toEqual([
      ['/a/{id}/{x}/{y}', 'a', 3],
      ['/a/{id}/{x}', 'aWithoutY', 2],
      ['/a/{id}', 'aWithoutXWithoutY', 1],
      ['/%C3%A9/{rest}', 'getÉByRest', 1],
    ])
    expect(paths['/a/{id}'].get.parameters[0].schema).toEqual({
      type: 'string',
      pattern: '^(?:\\d+)$',
    })
  })

  test('routes of one shape share a path, and any method takes those that are left', () => {
    const router = createRouter()
      .any('/u/:all', ok)
      .get('/u/:id', ok)
      .delete('/u/:name', ok)
      .match('PURGE', '/p', ok)
    const { paths } = documentOf(router)
    expect(Object.keys(paths)).toEqual(['/u/{id}'])
    expect(
      Object.values(paths['/u/{id}']).map((each) =>
        [each.operationId, each.parameters[0].name].join(' '),
      ),
    ).toEqual([
      'getUById id',
      'deleteUByName id',
      'postUByAll id',
      'putUByAll id',
      'patchUByAll id',
    ])
  })

  test('groups and mounts give their prefix, tags, hiding and middleware', () => {
    const inner = createRouter()
      .get('/b', ok, { tags: ['own'] })
      .get('/secret', ok, { hidden: true })
    const router = createRouter().mount('/files', ok)
    router
      .group('/:org', { tags: ['outer'], middleware: [gates(ok)] })
      .mount('/v1', inner, { tags: ['mount'] })
    router.group('/admin', { hidden: true }).get('/a', ok).mount('/m', inner)
    const { paths } = documentOf(router)
    expect(Object.keys(paths)).toEqual(['/{org}/v1/b'])
    expect(paths['/{org}/v1/b'].get).toMatchObject({
      tags: ['outer', 'mount', 'own'],
      responses: { 403: {} },
    })
  })
})

describe('middleware', () => {
  test('a plain route is described by its middleware, in a pipeline too', () => {
    const keys = apiKeyAuth({ verify: ok, query: 'key', optional: true })
    const middleware = [
      createPipeline([bearerAuth({ verify: ok })]),
      keys,
      validate({ query: z.object({ q: z.string() }) }),
    ]
    const { paths, components } = documentOf(
      createRouter()
        .use(rateLimit({ limit: 1, windowMs: 1000 }))
        .get('/', ok, { middleware }),
    )
    const { responses, security, parameters } = paths['/'].get
    expect(Object.keys(responses)).toEqual(['400', '401', '429', 'default'])
    expect(security).toEqual([
      { bearer: [], apiKey: [] },
      { bearer: [], apiKeyInQuery: [] },
      { bearer: [] },
    ])
    expect(components.securitySchemes.bearer).toEqual({ type: 'http', scheme: 'bearer' })
    expect(parameters).toMatchObject([{ name: 'q' }])
  })

  test('the innermost error format is the body of errors, beside a declared one', () => {
    const format = (mediaType) => saying({ errorFormat: { mediaType, schema: { type: 'object' } } })
    const route = routeOf({ json: z.string(), responses: { 400: z.string(), 404: null } })
    const { responses } = documentOf(
      createRouter().use(format('a/outer')).use(format('a/inner')).route(route),
    ).paths['/a'].post
    expect(Object.keys(responses[400].content)).toEqual(['a/inner', 'application/json'])
    expect(responses[404].content).toEqual({ 'a/inner': { schema: { type: 'object' } } })
  })

  test("an app's errors are described in the format that it was given", () => {
    const app = createApp({ errorFormat: problemDetails() }).mount(
      '/m',
      createApp().route(routeOf({ json: z.string() })),
    )
    expect(documentOf(app).paths['/m/a'].post.responses[400].content).toEqual({
      'application/problem+json': { schema: ref('ProblemDetails') },
    })
  })

  test("bad input is described under the format's validationStatus", () => {
    const statusesOf = (definition, inner = createRouter()) => {
      const app = createApp({ errorFormat: problemDetails({ validationStatus: 422 }) })
      const route = routeOf({ ...definition, responses: { 204: null } })
      const { responses } = documentOf(app.mount('/m', inner.route(route))).paths['/m/a'].post
      return Object.entries(responses).map(([status, each]) => `${status} ${each.description}`)
    }
    const query = z.object({ page: z.int() })
    expect(statusesOf({})).toEqual(['204 No Content'])
    expect(statusesOf({ query })).toEqual(['204 No Content', '422 The input is not valid'])
    expect(statusesOf({ json: z.string() })).toEqual([
      '204 No Content',
      '400 The body is malformed',
      '422 The input is not valid',
    ])
    expect(statusesOf({ query }, createApp({ errorFormat: problemDetails() }))).toEqual([
      '204 No Content',
      '400 The input is not valid',
    ])
  })

  test("a kernel's controllers keep what their classes and gates say", async () => {
    class Quota {
      apiDescription = { responses: { 402: {} } }
      process(request, next) {
        return next.handle(request)
      }
    }
    const Notes = defineController(
      class {
        handle() {}
      },
      { middleware: [Quota], gates: [ok], routes: [{ path: '/n', summary: 'N' }] },
    )
    const app = await createKernel({ modules: [{ name: 'notes', controllers: [Notes] }] })
    expect(documentOf(app).paths['/n'].get).toMatchObject({
      summary: 'N',
      responses: { 402: {}, 403: {} },
    })
  })
})

describe('components', () => {
  test('an app without authentication has no list of schemes', () => {
    expect(documentOf(createApp()).components).not.toHaveProperty('securitySchemes')
  })

  test('the two sides of a named schema are apart only where they differ', () => {
    const Tag = z.object({ name: z.string() }).meta({ id: 'Tag' })
    const Note = z.object({ tag: Tag, body: z.string().default('') }).meta({ id: 'Note' })
    const Page = z.object({ notes: z.array(Note) }).meta({ id: 'Page' })
    const {
      paths,
      components: { schemas },
    } = describing(routeOf({ json: Page, responses: { 200: Page, 201: Note } }))
    expect(Object.keys(schemas).toSorted()).toEqual([
      'ErrorBody',
      'Note',
      'NoteInput',
      'Page',
      'PageInput',
      'Tag',
    ])
    expect([schemas.NoteInput.required, schemas.Note.required]).toEqual([['tag'], ['tag', 'body']])
    expect(schemas.PageInput.properties.notes.items).toEqual(ref('NoteInput'))
    expect(jsonOf(paths['/a'].post.requestBody)).toEqual(ref('PageInput'))
  })

  test('a recursive schema with no name is one component, wherever it is', () => {
    const Tree = z.object({
      get children() {
        return z.array(Tree)
      },
    })
    const { paths, components } = describing(
      routeOf({ name: 'tree', responses: { 200: Tree, 201: z.array(Tree) } }),
    )
    expect(Object.keys(components.schemas)).toEqual(['TreeResponse200'])
    expect(components.schemas.TreeResponse200.properties.children.items).toEqual(
      ref('TreeResponse200'),
    )
    expect(jsonOf(paths['/a'].post.responses[201]).items).toEqual(ref('TreeResponse200'))
  })

  test('namesakes are kept apart, and data that looks like a keyword is kept', () => {
    const named = (shape) => z.object(shape).meta({ id: 'A b' })
    const odd = z.object({ $ref: z.string() }).default({ $ref: '#/nowhere' })
    const { schemas } = describing(
      routeOf({ responses: { 200: named({ $defs: odd }), 201: named({}) } }),
    ).components
    expect(Object.keys(schemas)).toEqual(['A_b', 'A_b2'])
    expect(schemas.A_b.properties.$defs).toMatchObject({
      default: { $ref: '#/nowhere' },
      properties: { $ref: { type: 'string' } },
    })
  })
})

test.each([
  [
    { responses: { 200: z.string().transform(Number) } },
    /the response 200 of POST \/a: The result of a transform/,
  ],
  [{ json: z.map(z.string(), z.string()) }, /the json of POST \/a: Map/],
  [{ query: z.string() }, /the query of POST \/a: Its schema must be that of an object/],
  [{ query: v.object({}) }, /the query of POST \/a: .*toStandardJsonSchema/],
])('what cannot be described fails at start-up, unless it is hidden: %#', (definition, message) => {
  const app = createApp()
  app.get('/openapi.json', openApi(app, info)).route(routeOf(definition))
  expect(() => app.prepare()).toThrow(message)
  expect(describing(routeOf({ ...definition, hidden: true })).paths).toEqual({})
})

test('the handler leaves itself out, sees later routes, and knows where it is mounted', async () => {
  const app = createApp()
  app.get(
    '/meta/openapi.json',
    openApi(app, { ...info, include: ({ pattern }) => pattern !== '/not' }),
  )
  const fetchFrom = async (root, path) => (await createTestClient(root).get(path)).json()
  expect(await fetchFrom(app, '/meta/openapi.json')).toEqual(documentOf(app))
  app.get('/later', ok).get('/not', ok)
  const { paths, servers } = await fetchFrom(createApp().mount('/v1', app), '/v1/meta/openapi.json')
  expect([Object.keys(paths), servers]).toEqual([['/later'], [{ url: '/v1' }]])
})

test('wrong arguments fail at once', () => {
  expect(() => openApi(info)).toThrow('no app or router')
  expect(() => openApi(createApp(), { title: 'a' })).toThrow('a title and a version')
  expect(() => openApi(createApp(), { ...info, servers: [{ url: '/' }] })).toThrow('a list of URLs')
})
