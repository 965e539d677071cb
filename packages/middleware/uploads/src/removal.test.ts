import { spawnSync } from 'node:child_process'
import { mkdirSync, readdirSync, utimesSync } from 'node:fs'
import { request as post } from 'node:http'
import { join } from 'node:path'
import { serve } from '@tenon/adapter-node'
import { stream } from '@tenon/message'
import { expect, onTestFinished, test } from 'vitest'
import { getFile } from './index.ts'
import { multipart, part, scratchFolder, site } from './test-support/site.ts'

const files = { a: { name: 'a.txt', content: 'hello' } }

function signal() {
  let open!: () => void
  const opened = new Promise<void>((resolve) => (open = resolve))
  return { open, opened }
}

test.each([
  ['/', 200],
  ['/throw', 500],
  ['/nowhere', 404],
])('after %s', async (path, status) => {
  const { app, client, onDisk } = site()
  app.post('/throw', () => Promise.reject(new Error('Broken')))
  expect((await client.post(path, { files })).status).toBe(status)
  expect(onDisk()).toEqual([])
})

test.each(['text', 'cancel'])(
  'a streamed response keeps the files until its %s',
  async (ending) => {
    const { app, client, onDisk } = site()
    app.post('/echo', (request) => stream(getFile(request, 'a')!.stream()))
    const response = await client.post('/echo', { files })
    expect(onDisk()).toHaveLength(2)
    const read = await (ending === 'text' ? response.text() : response.body!.cancel())
    expect(read).toBe(ending === 'text' ? 'hello' : undefined)
    await expect.poll(onDisk).toEqual([])
  },
)

test('work given to waitUntil keeps the files until it ends', async () => {
  const { app, client, onDisk } = site()
  const { open, opened } = signal()
  let read: string | undefined
  app.post('/later', (request) => {
    request.context.waitUntil(opened.then(async () => (read = await getFile(request, 'a')!.text())))
    return 'queued'
  })
  await client.post('/later', { files })
  open()
  await client.settled()
  expect([read, onDisk()]).toEqual(['hello', []])
})

async function halfSent(options: Parameters<typeof site>[0]) {
  const { app, onDisk } = site(options)
  const server = await serve(app, { port: 0, host: '127.0.0.1' })
  const upload = post(server.url, { method: 'POST', headers: multipart }).on('error', () => {})
  onTestFinished(async () => {
    upload.destroy()
    await server.close()
  })
  upload.write(part('name="a"; filename="a"', 'x'.repeat(1000)))
  await expect.poll(onDisk).toHaveLength(2)
  return { upload, onDisk }
}

test('when the client leaves half way', async () => {
  const { upload, onDisk } = await halfSent({})
  upload.destroy()
  await expect.poll(onDisk).toEqual([])
})

test('when the limit trips on a file that is partly written, and the client reads the 413', async () => {
  const { upload, onDisk } = await halfSent({ maxFileSize: 2000 })
  const status = new Promise((resolve) =>
    upload.on('response', ({ statusCode }) => resolve(statusCode)),
  )
  upload.write('x'.repeat(500_000))
  expect([await status, onDisk()]).toEqual([413, []])
})

test('when the process exits', () => {
  const directory = scratchFolder()
  const program = `
    import { readdirSync } from 'node:fs'
    import { createRequest } from '@tenon/message'
    import { uploads } from '@tenon/uploads'
    const [directory, body, headers] = JSON.parse(process.argv[1])
    await uploads({ directory }).process(createRequest('/', { body, headers }), {
      handle: () => process.exit(40 + readdirSync(directory).length),
    })`
  const input = JSON.stringify([
    directory,
    `${part('name="a"; filename="a"', '1')}--b--`,
    multipart,
  ])
  const { status } = spawnSync(process.execPath, ['--input-type=module', '-e', program, input], {
    cwd: import.meta.dirname,
  })
  expect([status, readdirSync(directory)]).toEqual([41, []])
})

test('what a killed process left is swept after a day, and nothing else', async () => {
  const { client, directory, onDisk } = site()
  for (const name of ['tenon-upload-oldold', 'tenon-upload-recent', 'unrelated']) {
    mkdirSync(join(directory, name))
    if (!name.endsWith('recent')) utimesSync(join(directory, name), 0, 0)
  }
  await client.post('/', { files })
  await client.settled()
  expect(onDisk()).toEqual(['tenon-upload-recent', 'unrelated'])
})
