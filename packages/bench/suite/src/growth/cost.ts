/** The CPU milliseconds that some work takes. */
export async function cpuMs(work: () => unknown): Promise<number> {
  const before = process.cpuUsage()
  await work()
  const { user, system } = process.cpuUsage(before)
  return (user + system) / 1000
}

/** The CPU microseconds for one of `count` steps, taken 16 at a time. */
export async function cpuMicrosecondsEach(
  count: number,
  step: (index: number) => unknown,
): Promise<number> {
  let next = 0
  const worker = async (): Promise<void> => {
    while (next < count) await step(next++)
  }
  return ((await cpuMs(() => Promise.all(Array.from({ length: 16 }, worker)))) * 1000) / count
}

/** Spreads steps over all of `size` items, in an order that no cache can foresee. */
export const scatter = (index: number, size: number): number => (index * 7919) % size
