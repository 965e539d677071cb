// One process of a site whose sessions are in the folder given. It sends its URL to its parent.
import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { fileKeyValue } from '@tenon/key-value/file'
import { getSession, sessions } from '@tenon/session'

const [folder, lease] = process.argv.slice(2)
const patience = { lockLeaseMs: Number(lease), lockWaitMs: 50_000, storeTimeoutMs: 50_000 }
const app = createApp()
  .use(sessions({ secret: 's'.repeat(32), store: fileKeyValue(folder), ...patience }))
  .post('/count', async (request) => {
    const session = await getSession(request)
    session.set('count', session.get('count', 0) + 1)
    return String(session.get('count'))
  })
  .post('/crash', async (request) => {
    await getSession(request)
    process.kill(process.pid, 'SIGKILL')
  })

process.on('disconnect', () => process.exit())
process.send(String((await serve(app, { port: 0, host: '127.0.0.1' })).url))
