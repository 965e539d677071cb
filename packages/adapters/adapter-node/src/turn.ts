// Not the global, which a test's fake timers replace: no response would ever leave.
import { setImmediate } from 'node:timers'

// Writing the responses of one turn of the event loop together, and not each between two reads,
// saves a busy server about a tenth of its CPU time. A quiet one would only pay for the wait, so after
// some turns with a single response, the next ones leave at once. Then it looks again.

const maxDelayMs = 2
const loneTurnsUntilQuiet = 8
const tasksWhileQuiet = 128

let tasks: (() => void)[] = []
let queuedAt = 0
let runsAtExit = false
let loneTurns = 0
let leftToRunAtOnce = 0

function runTasks(): void {
  const due = tasks
  tasks = []
  loneTurns = due.length === 1 ? loneTurns + 1 : 0
  if (loneTurns >= loneTurnsUntilQuiet) leftToRunAtOnce = tasksWhileQuiet
  for (const task of due) task()
}

/** Runs a task, which must not throw, at the latest when the requests that are ready now have been handled. */
export function atEndOfTurn(task: () => void): void {
  if (leftToRunAtOnce > 0) {
    leftToRunAtOnce--
    return task()
  }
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
