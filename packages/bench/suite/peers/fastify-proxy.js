import proxy from '@fastify/http-proxy'
import Fastify from 'fastify'
import { service } from '../dist/speed/shared.js'

const app = Fastify()
await app.register(proxy, { upstream: service })
console.log(await app.listen({ port: 0, host: '127.0.0.1' }))
