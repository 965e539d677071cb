/** How much is measured, and where the contenders keep their files. */
export interface Method {
  readonly rounds: number
  readonly seconds: number
  /** The longest that a warm-up may take. */
  readonly warmUpSeconds: number
  readonly connections: number
  /** How many sessions a workload with sessions spreads its requests over. */
  readonly sessions: number
  readonly folder: string
}

/** What one contender did in one round. */
export interface Round {
  readonly perSecond: number
  /** The share of the time that it was on its core. Well under 1, something else set the pace. */
  readonly busy: number
  readonly p99Ms?: number | undefined
}

/** A server or a loop that is running, and is idle between its rounds. */
export interface Contender {
  run(seconds: number): Promise<Round>
  /** Checks its work once more, and ends it. */
  finish(): Promise<{ readonly redisCommands?: number | undefined }>
}

const warmUpSteps = 30_000

/** Runs a contender until the JIT has seen enough of it, which takes a slow one longer. */
export async function warmUp(contender: Contender, { warmUpSeconds }: Method): Promise<void> {
  for (let [left, steps] = [warmUpSeconds, 0]; left > 0 && steps < warmUpSteps; left -= 2) {
    const seconds = Math.min(left, 2)
    steps += seconds * (await contender.run(seconds)).perSecond
  }
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]!
}

/** Each entrant's results. They take turns, and every other round is in reverse order. */
export async function inAlternatingOrder<Entrant, Result>(
  entrants: readonly Entrant[],
  rounds: number,
  run: (entrant: Entrant) => Promise<Result>,
): Promise<Result[][]> {
  const results = entrants.map((): Result[] => [])
  const turns = [...entrants.entries()]
  for (let round = 0; round < rounds; round++, turns.reverse()) {
    for (const [index, entrant] of turns) results[index]!.push(await run(entrant))
  }
  return results
}
