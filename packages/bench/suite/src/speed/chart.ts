export interface Bar {
  readonly workload: string
  readonly rival: string
  readonly ratio: number
}

const [width, rowHeight, middle, perDoubling] = [780, 20, 450, 90]

/** Bars to the right of 1.0 where Tenon is faster and to the left where it is slower, on a log scale. */
export function drawChart(bars: readonly Bar[]): string {
  let y = 30
  const rows = bars.map(({ workload, rival, ratio }, index) => {
    const isFirst = workload !== bars[index - 1]?.workload
    y += rowHeight + (isFirst ? 10 : 0)
    const length = Math.log2(ratio) * perDoubling
    const fill = ratio >= 1 ? '#1a7f5a' : '#b4482f'
    return `${isFirst ? `<text x="12" y="${y}" font-weight="600">${workload}</text>` : ''}
<text x="330" y="${y}" text-anchor="end" fill="#57606a">${rival}</text>
<rect x="${(middle + Math.min(length, 0)).toFixed(1)}" y="${y - 12}" width="${Math.abs(length).toFixed(1)}" height="15" fill="${fill}"/>
<text x="${(middle + Math.max(length, 0) + 6).toFixed(1)}" y="${y}">${ratio.toFixed(2)}</text>`
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${y + 16}" font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="24" font-size="15" font-weight="600">Tenon's speed as a multiple of each rival's, by CPU time (log scale)</text>
${rows.join('\n')}
<path d="M${middle} 40V${y + 8}" stroke="#57606a"/>
</svg>
`
}
