// Loaded before a sample. Its servers get free ports, and it can reach only those and its own Redis.
import { Server, Socket } from 'node:net'

const redisPort = 6379
const loopback = new Set(['127.0.0.1', 'localhost', '::1'])
/** @type {Set<Server>} */
const servers = new Set()

/** @type {(port: number) => boolean} */
const isOwn = (port) =>
  [...servers].some((server) => {
    const address = server.address()
    return typeof address === 'object' && address?.port === port
  })

// oxlint-disable-next-line typescript/unbound-method -- Each is called with its `this` below.
const [listen, connect] = [Server.prototype.listen, Socket.prototype.connect]

Object.assign(Server.prototype, {
  /** @type {(this: Server, where: unknown, ...rest: unknown[]) => Server} */
  listen(where, ...rest) {
    const path = typeof where === 'string' ? where : Object(where).path
    // A Unix socket in the page's folder needs no port.
    if (/^[\w-]+\.sock$/.test(path)) return Reflect.apply(listen, this, [where, ...rest])
    servers.add(this)
    const host = '127.0.0.1'
    const options = { ...(typeof where === 'object' && where), port: 0, host }
    const callbacks = [where, ...rest].filter((value) => typeof value === 'function')
    return Reflect.apply(listen, this, [options, ...callbacks])
  },
})

Object.assign(Socket.prototype, {
  /** @type {(this: Socket, ...args: unknown[]) => Socket} */
  connect(...args) {
    // `net.connect` passes its arguments on as one array.
    const [where, ...rest] = args.flat()
    const named = typeof rest[0] === 'string' ? rest[0] : undefined
    /** @type {{ host?: string | undefined, port?: unknown }} */
    const { host, port } = typeof where === 'object' && where ? where : { port: where, host: named }
    const isLocal = loopback.has(host ?? 'localhost')
    const callbacks = rest.filter((value) => typeof value === 'function')
    if (isLocal && isOwn(Number(port))) {
      return Reflect.apply(connect, this, [{ host: '127.0.0.1', port }, ...callbacks])
    }
    const path = process.env['SAMPLE_REDIS_SOCKET']
    if (isLocal && Number(port) === redisPort && path) {
      return Reflect.apply(connect, this, [{ path }, ...callbacks])
    }
    console.error(`The sample connects to ${host}:${String(port)}, which it did not start`)
    process.exit(1)
  },
})
