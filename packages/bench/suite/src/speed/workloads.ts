import * as exchanges from './exchanges.ts'

export interface Rival {
  /** A file of `peers/` or `contenders/`, or a name that `launch` knows. */
  readonly name: string
  /** What the table calls it. */
  readonly title: string
  /** How many times the rival's speed Tenon must reach, or is meant to. */
  readonly bar?: number
  readonly goal?: number
}

export interface Workload {
  readonly name: string
  readonly title: string
  /** Tenon's contender. */
  readonly own: string
  readonly rivals: readonly Rival[]
  /** Without it, the contenders are loops in a process. */
  readonly exchange?: exchanges.Exchange
  readonly needs?: readonly ('origin' | 'redis')[]
  /** In place of the method's. */
  readonly connections?: number
}

const frameworks = (bar: number): Rival[] => [
  { name: 'fastify', title: 'Fastify', bar },
  { name: 'hono', title: 'Hono', bar },
  { name: 'h3', title: 'h3', bar },
]
const bare = { name: 'bare', title: 'node:http' }
const fastifyStack = { name: 'fastify-stack', title: 'Fastify' }
const nginxCache = { name: 'nginx-cache', title: 'nginx' }
const pino = { name: 'pino', title: 'pino' }

export const workloads: readonly Workload[] = [
  {
    name: 'stack',
    title: 'POST under a production stack',
    own: 'tenon-stack',
    exchange: exchanges.guardedOrder,
    rivals: [{ ...fastifyStack, bar: 1.5, goal: 2 }],
  },
  {
    name: 'session',
    title: 'The stack with a session',
    own: 'tenon-stack',
    exchange: exchanges.usersOrder,
    rivals: [{ ...fastifyStack, bar: 1.3, goal: 2 }],
  },
  {
    name: 'redis-session',
    title: 'The stack with a session in Redis',
    own: 'tenon-stack',
    exchange: exchanges.usersOrder,
    needs: ['redis'],
    rivals: [fastifyStack],
  },
  {
    name: 'proxy',
    title: 'Proxy, a small no-store response',
    own: 'tenon-proxy',
    exchange: exchanges.uncacheable,
    needs: ['origin'],
    rivals: [
      { name: 'fastify-proxy', title: 'Fastify', bar: 1.1, goal: 1.5 },
      { name: 'nginx-proxy', title: 'nginx', goal: 0.6 },
    ],
  },
  {
    name: 'disk-hit',
    title: 'Proxy, an 8 KB hit on disk',
    own: 'tenon-proxy-disk',
    exchange: exchanges.cachedFile,
    needs: ['origin'],
    rivals: [{ ...nginxCache, bar: 0.5, goal: 1 }],
  },
  {
    name: 'redis-hit',
    title: 'Proxy, an 8 KB hit in Redis',
    own: 'tenon-proxy-redis',
    exchange: exchanges.cachedFile,
    needs: ['origin', 'redis'],
    rivals: [{ ...nginxCache, title: 'nginx, on disk' }],
  },
  {
    name: 'route',
    title: 'JSON from one route of 200',
    own: 'tenon',
    exchange: exchanges.route,
    rivals: [...frameworks(1.03), { ...bare, goal: 0.95 }],
  },
  {
    name: 'middleware',
    title: 'Five async middleware',
    own: 'tenon',
    exchange: exchanges.layeredRoute,
    rivals: [...frameworks(1.1), { ...bare, goal: 0.9 }],
  },
  {
    name: 'post',
    title: 'POST JSON, echoed',
    own: 'tenon',
    exchange: exchanges.echo,
    rivals: [...frameworks(1.05), { ...bare, goal: 0.95 }],
  },
  {
    name: 'one-connection',
    title: 'POST JSON on one connection',
    own: 'tenon',
    exchange: exchanges.echo,
    connections: 1,
    rivals: [{ name: 'fastify', title: 'Fastify', bar: 1, goal: 1.1 }],
  },
  {
    name: 'endpoint',
    title: 'An endpoint, with zod in and out',
    own: 'tenon-endpoint',
    exchange: exchanges.checkedOrder,
    rivals: [{ name: 'fastify-zod', title: 'Fastify', bar: 1.2 }],
  },
  {
    name: 'static',
    title: '8 KB static file',
    own: 'tenon',
    exchange: exchanges.file,
    rivals: [
      { name: 'sirv', title: 'sirv', bar: 2.5 },
      { ...bare, goal: 0.95 },
      { name: 'nginx', title: 'nginx' },
    ],
  },
  {
    name: 'cache',
    title: '8 KB hit in memory',
    own: 'tenon',
    exchange: exchanges.file,
    needs: ['origin'],
    rivals: [
      { ...bare, bar: 0.8 },
      { ...nginxCache, goal: 1 },
    ],
  },
  {
    name: 'bun',
    title: 'One route of 200, on Bun',
    own: 'tenon-bun',
    exchange: exchanges.route,
    rivals: [{ name: 'hono-bun', title: 'Hono', bar: 0.9, goal: 1 }],
  },
  {
    name: 'log-buffer',
    title: 'Ten debug lines, buffered',
    own: 'tenon-logger',
    rivals: [{ ...pino, bar: 2, goal: 5 }],
  },
  {
    name: 'log-lines',
    title: 'JSON lines to a file',
    own: 'tenon-logger',
    rivals: [{ ...pino, bar: 0.8, goal: 1 }],
  },
  {
    name: 'lookup',
    title: "Lookups in GitHub's routes",
    own: 'tenon-router',
    rivals: [
      { name: 'find-my-way', title: 'find-my-way', bar: 1 },
      { name: 'rou3', title: 'rou3', bar: 1 },
    ],
  },
  {
    name: 'telemetry',
    title: 'One route, telemetry() and no SDK',
    own: 'tenon-telemetry',
    exchange: exchanges.route,
    rivals: [{ name: 'tenon', title: 'without it', bar: 0.97 }],
  },
  {
    name: 'control',
    title: 'One route, against Tenon',
    own: 'tenon',
    exchange: exchanges.route,
    rivals: [
      { name: 'tenon-unbatched', title: 'unbatched', bar: 1.05 },
      { name: 'tenon', title: 'itself' },
    ],
  },
]
