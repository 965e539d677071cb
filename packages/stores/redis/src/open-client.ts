import { isIP } from 'node:net'
import type { ConnectionOptions } from 'node:tls'
import { createClient, createCluster, ErrorReply } from '@redis/client'
import type { Address } from './address.ts'
import { type Evaluate, type RedisClient, toEvaluate } from './client.ts'
import { type NodeClient, reconnect } from './heartbeat.ts'

export interface ClientSettings {
  readonly timeoutMs: number
  /** How long a server may say nothing before its connection is replaced. */
  readonly silenceMs: number
  readonly tls: ConnectionOptions | undefined
  readonly onLost: (label: string, error: unknown) => void
  readonly onReady: (label: string) => void
}

export interface OpenClient {
  readonly evaluate: Evaluate
  destroy(): void
  /** The connection to each server, with that server's address. */
  nodes(): [label: string, client: NodeClient][]
}

const maxUnanswered = 10_000
const rediscoverEveryMs = 1000

const backOffMs = (retries: number): number =>
  Math.min(50 * 2 ** retries, 1000) * (0.5 + Math.random() / 2)

/**
 * After a failover behind one address, the old primary keeps its connections and refuses every
 * write. Only a new connection reaches its successor.
 */
function leavingReplicas(
  client: RedisClient & NodeClient,
  label: string,
  { silenceMs, onLost }: ClientSettings,
): Evaluate {
  const evaluate = toEvaluate('connectRedis', client)
  let leftAt = -Infinity
  return (script, keys, args) =>
    evaluate(script, keys, args).catch((error: unknown) => {
      const isReplica = error instanceof ErrorReply && error.message.includes('READONLY')
      if (isReplica && client.isReady && performance.now() - leftAt >= silenceMs) {
        leftAt = performance.now()
        onLost(label, error)
        reconnect(client)
      }
      throw error
    })
}

/** Connects to one server or, if that is part of a cluster, to all of the cluster's primaries. */
export async function openClient(address: Address, settings: ClientSettings): Promise<OpenClient> {
  const { label, host, port, secure, database, credentials } = address
  const { timeoutMs, silenceMs, tls, onLost, onReady } = settings
  let started = false
  const common = { RESP: 2, commandOptions: { timeout: timeoutMs } } as const
  const perNode = {
    ...credentials,
    // A call that waited for a new connection would take effect long after its request has ended.
    disableOfflineQueue: true,
    commandsQueueMaxLength: maxUnanswered,
    socket: {
      ...(secure ? { ...(tls as object), tls: true as const } : { tls: false as const }),
      connectTimeout: timeoutMs,
      socketTimeout: silenceMs,
      reconnectStrategy: (retries: number) => started && backOffMs(retries),
    },
  }

  const named = secure && isIP(host) === 0 ? { servername: host } : {}
  const socket = { ...named, ...perNode.socket, host, port }
  const single = createClient({ ...common, ...perNode, database, socket })
  single.on('error', (error) => started && onLost(label, error)).on('ready', () => onReady(label))
  try {
    await single.connect()
    await single.clusterSlots()
  } catch (error) {
    if (!(error instanceof ErrorReply && single.isReady)) throw error
    // Only the question about a cluster was refused, unless this fails too.
    await single.eval('return 1')
    started = true
    const evaluate = leavingReplicas(single, label, settings)
    return { evaluate, destroy: () => single.destroy(), nodes: () => [[label, single]] }
  } finally {
    if (!started) single.destroy()
  }

  const cluster = createCluster({ ...common, rootNodes: [{ socket }], defaults: perNode })
  const labelOf = (node: { host: string; port: number }): string => `${node.host}:${node.port}`
  let firstFailure: unknown
  cluster
    .on('error', (error) => (firstFailure ??= error))
    .on('node-error', (error, failed) => {
      if (!started) return
      onLost(labelOf(failed), error)
      // Calls, and every later look at the cluster, would wait for a new primary's first connection.
      const node = cluster.nodeByAddress.get(labelOf(failed))
      if (node?.connectPromise) node.client?.destroy()
    })
    .on('node-ready', (node) => onReady(labelOf(node)))
  try {
    await cluster.connect()
  } catch (error) {
    cluster.destroy()
    throw firstFailure ?? error
  }
  started = true
  // The client looks for the successor only of a primary that it has once reached, and has no
  // public way to ask. Should a version drop this one, the call rejects and only this search is lost.
  const rediscover = async (): Promise<void> => {
    if (cluster.masters.some((node) => !node.client)) await cluster['_slots'].rediscover()
  }
  const timer = setInterval(() => void rediscover().catch(() => {}), rediscoverEveryMs)
  return {
    evaluate: toEvaluate('connectRedis', cluster),
    destroy() {
      clearInterval(timer)
      cluster.destroy()
    },
    nodes: () =>
      cluster.masters.flatMap((node) => (node.client ? [[node.address, node.client]] : [])),
  }
}
