import { isIP } from 'node:net'
import type { ConnectionOptions } from 'node:tls'
import { createClient, createCluster, ErrorReply } from '@redis/client'
import type { Address } from './address.ts'
import type { RedisClient } from './client.ts'
import type { NodeClient } from './heartbeat.ts'

export interface ClientSettings {
  readonly timeoutMs: number
  /** How long a server may say nothing before its connection is replaced. */
  readonly silenceMs: number
  readonly tls: ConnectionOptions | undefined
  readonly onLost: (label: string, error: unknown) => void
  readonly onReady: (label: string) => void
}

export interface OpenClient {
  readonly client: RedisClient & { destroy(): void }
  /** The connection to each server, with that server's address. */
  nodes(): [label: string, client: NodeClient][]
}

const maxUnanswered = 10_000

const backOffMs = (retries: number): number =>
  Math.min(50 * 2 ** retries, 1000) * (0.5 + Math.random() / 2)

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
    return { client: single, nodes: () => [[label, single]] }
  } finally {
    if (!started) single.destroy()
  }

  const rootNodes = [{ socket: { host, port } }]
  const cluster = createCluster({ ...common, rootNodes, defaults: perNode })
  const labelOf = (node: { host: string; port: number }): string => `${node.host}:${node.port}`
  let firstFailure: unknown
  cluster
    .on('error', (error) => (firstFailure ??= error))
    .on('node-error', (error, node) => started && onLost(labelOf(node), error))
    .on('node-ready', (node) => onReady(labelOf(node)))
  try {
    await cluster.connect()
  } catch (error) {
    cluster.destroy()
    throw firstFailure ?? error
  }
  started = true
  return {
    client: cluster,
    nodes: () =>
      cluster.masters.flatMap((node) => (node.client ? [[node.address, node.client]] : [])),
  }
}
