import { createInterface } from 'node:readline'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Round } from './method.ts'

const batch = 200

/**
 * For each line of standard input, repeats a step for that many seconds and prints the round.
 * The event loop turns between batches, so that work which a step defers is counted too.
 */
export async function runLoop(step: (index: number) => unknown): Promise<void> {
  let index = 0
  for await (const seconds of createInterface(process.stdin)) {
    const [first, start, cpuBefore] = [index, performance.now(), process.cpuUsage()]
    while (performance.now() < start + Number(seconds) * 1000) {
      for (const end = index + batch; index < end; index++) step(index)
      await nextTurn()
    }
    const elapsed = (performance.now() - start) / 1000
    const { user, system } = process.cpuUsage(cpuBefore)
    const round: Round = {
      perSecond: (index - first) / elapsed,
      busy: (user + system) / 1e6 / elapsed,
    }
    console.log(JSON.stringify(round))
  }
}
