import { setImmediate as nextTurn } from 'node:timers/promises'

const batch = 200

/**
 * Repeats a step for a warm-up and some rounds, and prints each round's CPU nanoseconds for a step.
 * The event loop turns between batches, so that work which a step defers is counted too.
 */
export async function runLoop(step: (index: number) => unknown): Promise<void> {
  const [rounds = 5, seconds = 1] = process.argv.slice(4).map(Number)
  const costs: number[] = []
  let index = 0
  for (let round = 0; round <= rounds; round++) {
    const [first, before, deadline] = [
      index,
      process.cpuUsage(),
      performance.now() + seconds * 1000,
    ]
    while (performance.now() < deadline) {
      for (const end = index + batch; index < end; index++) step(index)
      await nextTurn()
    }
    const { user, system } = process.cpuUsage(before)
    if (round > 0) costs.push(((user + system) * 1000) / (index - first))
  }
  console.log(JSON.stringify(costs))
}
