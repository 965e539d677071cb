import { startLoop } from './loop-process.ts'
import {
  type Contender,
  inAlternatingOrder,
  median,
  type Method,
  type Round,
  warmUp,
} from './method.ts'
import { startServer } from './servers.ts'
import { startServices } from './services.ts'
import type { Rival, Workload } from './workloads.ts'

/** One contender's medians. */
export interface Figures extends Round {
  readonly redisCommands?: number | undefined
}

export interface Comparison {
  readonly rival: Rival
  /** For each round, Tenon's throughput divided by the rival's. */
  readonly ratios: readonly number[]
  readonly ours: Figures
  readonly theirs: Figures
}

function medians(rounds: readonly Round[]): Round {
  return {
    perSecond: median(rounds.map(({ perSecond }) => perSecond)),
    busy: median(rounds.map(({ busy }) => busy)),
    p99Ms: median(rounds.flatMap(({ p99Ms }) => p99Ms ?? [])),
  }
}

/** Measures Tenon and its rivals on one workload. Only one of them works at a time. */
export async function compare(workload: Workload, method: Method): Promise<Comparison[]> {
  const { own, rivals, exchange } = workload
  // Tenon's turn is in the middle, as close in time to each rival's as it can be.
  const before = rivals.filter((_, index) => index % 2 === 1).toReversed()
  const order = [...before, { name: own }, ...rivals.filter((_, index) => index % 2 === 0)]

  const services = await startServices(workload, method.folder)
  const contenders: Contender[] = []
  for (const { name } of order) {
    const contender = exchange
      ? await startServer(name, { ...workload, exchange }, method, services)
      : startLoop(name, workload.name, method.folder)
    await warmUp(contender, method)
    contenders.push(contender)
  }
  const rounds = await inAlternatingOrder(contenders, method.rounds, (contender) =>
    contender.run(method.seconds),
  )
  const figures: Figures[] = []
  for (const [index, contender] of contenders.entries()) {
    figures.push({ ...medians(rounds[index]!), ...(await contender.finish()) })
  }
  await services.stop()

  return rivals.map((rival) => {
    const [ours, theirs] = [before.length, order.indexOf(rival)]
    const ratios = rounds[ours]!.map(
      ({ perSecond }, round) => perSecond / rounds[theirs]![round]!.perSecond,
    )
    return { rival, ratios, ours: figures[ours]!, theirs: figures[theirs]! }
  })
}
