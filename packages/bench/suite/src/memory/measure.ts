/** The heap and buffers that are still reachable, in MB. Needs `node --expose-gc`. */
export function retainedMb(): number {
  if (globalThis.gc === undefined) throw new Error('Run this with node --expose-gc')
  globalThis.gc()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return (heapUsed + arrayBuffers) / 1e6
}

/** Runs `work`, and gives how far the process's resident memory rose above its start, in MB. */
export async function peakGrowthMb(work: () => Promise<unknown>): Promise<number> {
  const start = process.memoryUsage.rss()
  let peak = start
  const sampler = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 20)
  try {
    await work()
  } finally {
    clearInterval(sampler)
  }
  return (Math.max(peak, process.memoryUsage.rss()) - start) / 1e6
}
