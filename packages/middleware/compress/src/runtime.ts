interface NodeGlobals {
  readonly process?: { getBuiltinModule?(name: string): unknown }
  readonly setImmediate?: (callback: () => void) => unknown
}

const runtime = globalThis as NodeGlobals

/** One of Node's modules, where the runtime has it. An import would fail to load everywhere else. */
export function builtinModule<Module>(name: string): Module | undefined {
  return runtime.process?.getBuiltinModule?.(name) as Module | undefined
}

/** Resolves once the work that is ready now has run. */
export function nextTurn(): Promise<undefined> {
  return new Promise((resolve) => (runtime.setImmediate ?? setTimeout)(() => resolve(undefined)))
}
