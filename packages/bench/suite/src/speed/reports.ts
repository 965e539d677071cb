import { writeFileSync } from 'node:fs'
import { type Bar, drawChart } from './chart.ts'
import { duel, type Method, solo } from './duel.ts'
import type { Workload } from './workloads.ts'

export const row = (...cells: readonly (string | number)[]): void =>
  console.log(`| ${cells.join(' | ')} |`)

export function heading(...cells: readonly string[]): void {
  console.log()
  row(...cells)
  row(...cells.map(() => '---'))
}

export async function reportDuels(
  workloads: readonly Workload[],
  method: Method,
  chartFile: string | undefined,
): Promise<void> {
  const bars: Bar[] = []
  heading('workload', 'against', "Tenon's speed", 'range', 'bar', 'goal', "Tenon's CPU")
  for (const workload of workloads) {
    for (const { name, bar, goal } of workload.rivals) {
      const { ratio, lowest, highest, ownNanoseconds } = await duel(workload, name, method)
      const verdict = (target: number | undefined): string =>
        target === undefined ? '' : `${target} ${ratio >= target ? 'met' : 'missed'}`
      const rival = name === workload.own ? 'itself (control)' : name
      const range = `${lowest.toFixed(2)}–${highest.toFixed(2)}`
      row(
        workload.title,
        rival,
        `${ratio.toFixed(2)} ×`,
        range,
        verdict(bar),
        verdict(goal),
        `${(ownNanoseconds / 1000).toFixed(2)} µs`,
      )
      bars.push({ workload: workload.title, rival, ratio })
    }
  }
  if (chartFile !== undefined) writeFileSync(chartFile, drawChart(bars))
}

export async function reportSolos(workloads: readonly Workload[], method: Method): Promise<void> {
  heading('workload', 'server', 'requests a second', 'p99', 'peak memory')
  for (const { name, title, own, rivals, exchange } of workloads) {
    if (exchange === undefined) continue
    for (const contender of new Set([own, ...rivals.map((rival) => rival.name)])) {
      const { perSecond, p99Ms, memoryMb } = await solo(contender, name, exchange, method)
      row(
        title,
        contender,
        (Math.round(perSecond / 100) * 100).toLocaleString('en'),
        `${p99Ms.toFixed(1)} ms`,
        `${memoryMb.toFixed(0)} MB`,
      )
    }
  }
}
