import { writeFileSync } from 'node:fs'
import { type Bar, drawChart } from './chart.ts'
import { compare, type Comparison, type Figures } from './compare.ts'
import { median, type Method } from './method.ts'
import type { Workload } from './workloads.ts'

const leastBusy = 0.85

export const row = (...cells: readonly (string | number)[]): void =>
  console.log(`| ${cells.join(' | ')} |`)

export function heading(...cells: readonly string[]): void {
  console.log()
  row(...cells)
  row(...cells.map(() => '---'))
}

const rounded = (value: number, digits: number): string =>
  Number(value.toPrecision(digits)).toLocaleString('en')

function cellsOf({ rival, ratios, ours, theirs }: Comparison): string[] {
  const ratio = median(ratios)
  const verdict = (target: number | undefined): string =>
    target === undefined ? '' : `${target} ${ratio >= target ? 'met' : 'missed'}`
  const both = (figure: 'perSecond' | 'p99Ms', digits: number): string =>
    [ours[figure], theirs[figure]].flatMap((it) => (it ? rounded(it, digits) : [])).join('/')
  return [
    rival.title,
    `${ratio.toFixed(2)}×`,
    `${Math.min(...ratios).toFixed(2)}–${Math.max(...ratios).toFixed(2)}`,
    both('perSecond', 3),
    both('p99Ms', 2),
    verdict(rival.bar),
    verdict(rival.goal),
  ]
}

/** What the table has no column for. */
function remarksOn({ title, connections }: Workload, who: string, figures: Figures): string[] {
  const { redisCommands, busy } = figures
  const remarks = []
  if (redisCommands) remarks.push(`Redis commands for a request: ${rounded(redisCommands, 3)}`)
  // On one connection, every server waits for the client.
  if (busy < leastBusy && connections !== 1) remarks.push(`${Math.round(busy * 100)}% busy`)
  return remarks.map((remark) => `- ${title}, ${who}: ${remark}`)
}

/** Prints the table of docs/performance.md, and writes its chart. */
export async function reportSpeed(
  workloads: readonly Workload[],
  method: Method,
  chartFile: string | undefined,
): Promise<void> {
  const bars: Bar[] = []
  const remarks = new Set<string>()
  heading('workload', 'against', "Tenon's speed", 'range', 'a second', 'p99, ms', 'bar', 'goal')
  for (const workload of workloads) {
    for (const [index, comparison] of (await compare(workload, method)).entries()) {
      const { rival, ratios, ours, theirs } = comparison
      row(index === 0 ? workload.title : '', ...cellsOf(comparison))
      bars.push({ workload: workload.title, rival: rival.title, ratio: median(ratios) })
      for (const remark of remarksOn(workload, 'Tenon', ours)) remarks.add(remark)
      for (const remark of remarksOn(workload, rival.title, theirs)) remarks.add(remark)
    }
  }
  console.log(['', ...remarks].join('\n'))
  if (chartFile !== undefined) writeFileSync(chartFile, drawChart(bars))
}
