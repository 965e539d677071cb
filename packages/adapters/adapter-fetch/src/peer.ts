export interface Peer {
  readonly address?: string | undefined
  readonly port?: number | undefined
}

/** The second argument of a fetch handler: Bun's server, Deno's connection info or a Worker's env. */
interface Platform {
  requestIP?(request: Request): Peer | null
  readonly remoteAddr?: { readonly hostname?: string; readonly port?: number }
}

export const isOnWorkers = (request: Request): boolean => 'cf' in request

export function peerOf(request: Request, platform: unknown): Peer {
  // Only on Workers is this header the runtime's word and not the client's.
  if (isOnWorkers(request)) return { address: request.headers.get('cf-connecting-ip') ?? undefined }
  const runtime = platform as Platform | null | undefined
  try {
    if (typeof runtime?.requestIP === 'function') return runtime.requestIP(request) ?? {}
    const remote = runtime?.remoteAddr
    return { address: remote?.hostname, port: remote?.port }
  } catch {
    // Deno throws once the request is over.
    return {}
  }
}
