// Not the global, which a test's fake timers replace: no response would ever leave.
import { setImmediate } from 'node:timers'

// Writing the responses of one turn of the event loop together, and not each between two reads,
// saves a busy server about a tenth of its CPU time. An idle one has nothing else to wait for.

const maxDelayMs = 2

let tasks: (() => void)[] = []
let queuedAt = 0
let runsAtExit = false

function runTasks(): void {
  const due = tasks
  tasks = []
  for (const task of due) task()
}

/** Runs a task, which must not throw, when the requests that are ready now have been handled. */
export function atEndOfTurn(task: () => void): void {
  if (tasks.push(task) > 1) return
  // A handler may end the process just after it has answered.
  if (!runsAtExit) process.once('exit', runTasks)
  runsAtExit = true
  queuedAt = performance.now()
  setImmediate(runTasks)
}

/** Called before each handler, so that slow ones cannot hold a task back one after another. */
export function runOverdueTasks(now: number): void {
  if (tasks.length > 0 && now - queuedAt > maxDelayMs) runTasks()
}
