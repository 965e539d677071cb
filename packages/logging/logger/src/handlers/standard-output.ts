import type { Output } from './text-handler.ts'

interface Host {
  readonly process?: Partial<Pick<NodeJS.Process, 'env' | 'getBuiltinModule'>>
  readonly navigator?: { readonly userAgent?: string }
}

// Looked up and not imported, so that the package also loads where Node's modules are missing.
const host = globalThis as Host
const maxStallMs = 5000

function nodeModules(): Host['process'] {
  // Workers imitate the modules, but only their console reaches the logs.
  return host.navigator?.userAgent === 'Cloudflare-Workers' ? undefined : host.process
}

export function isTerminal(descriptor: number): boolean {
  return nodeModules()?.getBuiltinModule?.('node:tty').isatty(descriptor) === true
}

export function colorsAreWelcome(): boolean {
  try {
    const env = host.process?.env ?? {}
    return !env['NO_COLOR'] && env['TERM'] !== 'dumb'
  } catch {
    // Deno, without the permission to read the environment.
    return false
  }
}

/**
 * Standard output or error, where that is no terminal and the runtime gives access to it. Node's own
 * streams queue what a pipe does not take at once, and lose it at `process.exit()`; this waits.
 */
export function standardOutput(descriptor: 1 | 2): Output | undefined {
  const fs = nodeModules()?.getBuiltinModule?.('node:fs')
  if (fs === undefined || isTerminal(descriptor)) return undefined
  const encoder = new TextEncoder()
  const sleeper = new Int32Array(new SharedArrayBuffer(4))
  let stalledSince: number | undefined
  let isMidLine = false
  return {
    showsColors: false,
    write(text) {
      const bytes = encoder.encode(isMidLine ? `\n${text}\n` : `${text}\n`)
      for (let written = 0; written < bytes.length;) {
        try {
          written += fs.writeSync(descriptor, bytes, written)
          isMidLine = written < bytes.length
          stalledSince = undefined
        } catch (error) {
          if ((error as { code?: unknown }).code !== 'EAGAIN') throw error
          // Once the reader counts as gone, no record waits for it until it reads again.
          stalledSince ??= performance.now()
          if (performance.now() - stalledSince > maxStallMs) throw error
          Atomics.wait(sleeper, 0, 0, 1)
        }
      }
    },
  }
}
