/** The work's result, or a `TimeoutError` if the store takes too long over it. */
export function within<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const expire = (): void =>
      reject(new DOMException(`The store did not answer within ${timeoutMs} ms`, 'TimeoutError'))
    const timer = setTimeout(expire, timeoutMs)
    void Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer))
  })
}
