/** Stops the work of {@link explaining} with a reason. */
export function refuse(reason: string): never {
  throw new Error(reason)
}

/** Does the work. Whatever stops it becomes a `TypeError` that has `subject` before its reason. */
export function explaining<Result>(subject: string, work: () => Result): Result {
  try {
    return work()
  } catch (error) {
    throw new TypeError(`${subject}: ${(error as Error).message}`)
  }
}
