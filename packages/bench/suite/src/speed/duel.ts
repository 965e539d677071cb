import { peakMemoryMb, resultOf, serverCore, stop } from './processes.ts'
import { commandOf, type Load, load, startServer } from './servers.ts'
import type { Exchange, Workload } from './workloads.ts'

export interface Method {
  readonly rounds: number
  readonly seconds: number
  readonly connections: number
  readonly folder: string
}

/** Tenon's speed as a multiple of its rival's: the median, lowest and highest of the rounds. */
export interface Duel {
  readonly ratio: number
  readonly lowest: number
  readonly highest: number
  readonly ownNanoseconds: number
}

const warmUpSeconds = 3

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]!
}

async function serverCosts(
  contenders: string[],
  name: string,
  exchange: Exchange,
  method: Method,
): Promise<number[][]> {
  const servers = await Promise.all(
    contenders.map((each) => startServer(each, name, exchange, method.folder)),
  )
  const costs = servers.map((): number[] => [])
  await Promise.all(servers.map((server) => load(server, warmUpSeconds, method.connections)))
  for (let round = 0; round < method.rounds; round++) {
    const loads = await Promise.all(
      servers.map((server) => load(server, method.seconds, method.connections)),
    )
    loads.forEach(({ cpuNanoseconds }, index) => costs[index]!.push(cpuNanoseconds))
  }
  await Promise.all(servers.map(({ child }) => stop(child)))
  return costs
}

function loopCosts(
  contenders: string[],
  name: string,
  { rounds, folder }: Method,
): Promise<number[][]> {
  const run = (each: string): Promise<number[]> =>
    resultOf(serverCore, [...commandOf(each, name, folder), String(rounds), '1'])
  return Promise.all(contenders.map(run))
}

/** Both run at once on one core, so that whatever slows the machine slows them alike. */
export async function duel(
  { name, own, exchange }: Workload,
  rival: string,
  method: Method,
): Promise<Duel> {
  const contenders = [own, rival]
  const [ours = [], theirs = []] = exchange
    ? await serverCosts(contenders, name, exchange, method)
    : await loopCosts(contenders, name, method)
  const ratios = ours.map((cost, round) => theirs[round]! / cost)
  return {
    ratio: median(ratios),
    lowest: Math.min(...ratios),
    highest: Math.max(...ratios),
    ownNanoseconds: median(ours),
  }
}

/** One server with the core to itself. */
export async function solo(
  contender: string,
  name: string,
  exchange: Exchange,
  method: Method,
  connections = method.connections,
): Promise<Load & { memoryMb: number }> {
  const server = await startServer(contender, name, exchange, method.folder)
  await load(server, warmUpSeconds, connections)
  const result = {
    ...(await load(server, method.seconds + 1, connections)),
    memoryMb: peakMemoryMb(server.child),
  }
  await stop(server.child)
  return result
}
