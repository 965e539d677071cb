// What every contender shares. Each is started as `node FILE WORKLOAD FOLDER [SERVICE]`.
import type { AddressInfo, Server } from 'node:net'

/** `service` is the URL of the workload's Redis or origin. */
export const [workload = '', folder = '', service = ''] = process.argv.slice(2)

export const layerHeaders = ['x-one', 'x-two', 'x-three', 'x-four', 'x-five']

export const smallAnswer = '{"id":"42","name":"Tenon"}'

export const pageOrigin = 'https://shop.example'
export const quota = { limit: 1_000_000_000, windowMs: 60_000 }
export const secret = 'a secret for the benchmark, and for nothing else'
export const user = 'Grace Hopper'

export const asset = Buffer.from('/* A line of a script, 32 B. */\n'.repeat(256))

export function routePatterns(count = 200): string[] {
  return Array.from({ length: count }, (_, index) => `/api/resource${index}/:id`)
}

/** Listens on a free port, and prints the address for the harness. */
export function announce(server: Server): void {
  server.listen(0, '127.0.0.1', () =>
    console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
  )
}

export function serveOnBun(fetch: unknown): void {
  const { Bun } = globalThis as unknown as { Bun: { serve(options: object): { port: number } } }
  console.log(`http://127.0.0.1:${Bun.serve({ fetch, port: 0, hostname: '127.0.0.1' }).port}`)
}
