let pending = ''

function writePending(): void {
  if (pending !== '') process.stdout.write(pending)
  pending = ''
}

/** Prints a line. Those of one turn of the event loop share a write, which a busy server needs. */
export function print(line: string): void {
  if (pending === '') setImmediate(writePending)
  pending += `${line}\n`
}

/** Prints one line to standard error, whatever the message holds. */
export function printProblem(message: string): void {
  process.stderr.write(`tenon: ${message.replaceAll(/\s*\p{Cc}[\s\p{Cc}]*/gu, ' ')}\n`)
}

export async function flushOutput(): Promise<void> {
  writePending()
  const outputs = [process.stdout, process.stderr]
  await Promise.all(outputs.map((output) => new Promise((done) => output.write('', done))))
}

/** A reader that leaves, as `head` does, is no reason to stop serving. */
export function surviveClosedOutput(): void {
  for (const output of [process.stdout, process.stderr]) output.on('error', () => {})
}
