export interface Bar {
  readonly workload: string
  readonly rival: string
  readonly ratio: number
}

// Narrow, so that it can be read on a phone.
const [width, rowHeight, middle, perDoubling] = [420, 18, 250, 42]

/** Bars to the right of 1.0 where Tenon is faster and to the left where it is slower, on a log scale. */
export function drawChart(bars: readonly Bar[]): string {
  let y = 42
  const rows = bars.map(({ workload, rival, ratio }, index) => {
    const isFirst = workload !== bars[index - 1]?.workload
    y += rowHeight + (isFirst ? rowHeight + 8 : 0)
    const length = Math.log2(ratio) * perDoubling
    const fill = ratio >= 1 ? '#1a7f5a' : '#b4482f'
    return `${isFirst ? `<text x="12" y="${y - rowHeight}" font-weight="600">${workload}</text>` : ''}
<text x="115" y="${y}" text-anchor="end" fill="#57606a">${rival}</text>
<rect x="${(middle + Math.min(length, 0)).toFixed(1)}" y="${y - 12}" width="${Math.abs(length).toFixed(1)}" height="14" fill="${fill}"/>
<path d="M${middle} ${y - 14}v${rowHeight}" stroke="#57606a"/>
<text x="${(middle + Math.max(length, 0) + 6).toFixed(1)}" y="${y}">${ratio.toFixed(2)}</text>`
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" viewBox="0 0 ${width} ${y + 16}" font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="24" font-size="15" font-weight="600">Tenon's speed as a multiple of each rival's</text>
<text x="12" y="42" fill="#57606a">By throughput, on a log scale</text>
${rows.join('\n')}
</svg>
`
}
