/** How much is measured, and where the contenders keep their files. */
export interface Method {
  readonly rounds: number
  readonly seconds: number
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
  finish(): Promise<{ readonly roundTrips?: number | undefined }>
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
