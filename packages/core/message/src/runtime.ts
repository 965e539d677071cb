type NodeModule = Record<string, (...args: unknown[]) => AsyncIterable<Uint8Array>>

/** The globals that only some runtimes have. */
export const runtime = globalThis as {
  readonly Deno?: unknown
  readonly navigator?: { readonly userAgent?: string }
  readonly process?: {
    readonly versions?: { readonly undici?: string }
    getBuiltinModule?(name: string): NodeModule | undefined
  }
}

/** Whether the code runs on this runtime, by the name that it gives itself. */
export const runsOn = (name: 'Bun' | 'Cloudflare' | 'Deno'): boolean | undefined =>
  runtime.navigator?.userAgent?.startsWith(name)

/** One of Node's modules, where the runtime has it. No bundler takes this for an import. */
export const nodeModule = (name: string): NodeModule | undefined =>
  runtime.process?.getBuiltinModule?.(name)
