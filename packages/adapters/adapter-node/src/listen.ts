import { once } from 'node:events'
import type { AddressInfo, Server } from 'node:net'

function explain(code: string | undefined, host: string, port: number): string | undefined {
  switch (code) {
    case 'EADDRINUSE':
      return `Port ${port} on ${host} is already in use; stop what is using it, or choose another port`
    case 'EACCES':
      return `This user may not listen on port ${port}; choose a port from 1024 up`
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `"${host}" is not an address of this machine; use 127.0.0.1, or 0.0.0.0 for all`
    default:
      return undefined
  }
}

export async function listen(server: Server, host: string, port: number): Promise<AddressInfo> {
  try {
    await once(server.listen({ host, port }), 'listening')
    return server.address() as AddressInfo
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException
    const message = explain(code, host, port)
    throw message === undefined ? cause : Object.assign(new Error(message, { cause }), { code })
  }
}
