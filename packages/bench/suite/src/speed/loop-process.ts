import { createInterface } from 'node:readline'
import { scriptCommand } from './commands.ts'
import type { Contender, Round } from './method.ts'
import { serverCore, spawnOn, stop } from './processes.ts'

/** Starts a contender that calls `runLoop`. */
export function startLoop(name: string, workload: string, folder: string): Contender {
  const child = spawnOn(serverCore, scriptCommand(name, workload, folder), 'pipe')
  const lines = createInterface(child.stdout!)[Symbol.asyncIterator]()
  return {
    async run(seconds) {
      child.stdin!.write(`${seconds}\n`)
      const { done, value } = await lines.next()
      if (done) throw new Error(`${name} ended during ${workload}`)
      return JSON.parse(value) as Round
    },
    finish: () => stop(child).then(() => ({})),
  }
}
