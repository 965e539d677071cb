/** The connection to one server. */
export interface NodeClient {
  readonly isReady: boolean
  sendCommand(args: string[], options: { timeout: number }): Promise<unknown>
  connect(): Promise<unknown>
  destroy(): void
}

const beatsPerSilence = 4

/** Fails the calls under way, and connects anew. */
export function reconnect(client: NodeClient): void {
  client.destroy()
  // It retries until it is closed, and reports its failures as events.
  client.connect().catch(() => {})
}

/**
 * Replaces a connection that leaves a ping unanswered for `silenceMs`, and gives the function that
 * stops this. TCP takes many minutes to give up on a machine that has vanished, and a socket's own
 * timeout never fires while calls are written to it.
 */
export function startHeartbeat(
  nodes: () => [label: string, client: NodeClient][],
  silenceMs: number,
  onSilent: (label: string, error: Error) => void,
): () => void {
  // Beats are counted, not time, so that a pause of this process is not blamed on Redis.
  const missedBeats = new Map<NodeClient, number>()

  function beat(label: string, client: NodeClient): void {
    const missed = missedBeats.get(client)
    if (missed === undefined) {
      const settled = (): boolean => missedBeats.delete(client)
      missedBeats.set(client, 0)
      client.sendCommand(['PING'], { timeout: 0 }).then(settled, settled)
    } else if (missed + 1 < beatsPerSilence) {
      missedBeats.set(client, missed + 1)
    } else {
      onSilent(label, new Error(`Redis has said nothing for ${silenceMs} ms`))
      reconnect(client)
    }
  }

  const timer = setInterval(() => {
    for (const [label, client] of nodes()) if (client.isReady) beat(label, client)
  }, silenceMs / beatsPerSilence)
  return () => clearInterval(timer)
}
