import { readlinkSync } from 'node:fs'
import { hostname } from 'node:os'
import { hasCode } from './disk.ts'
import { sha256 } from './layout.ts'

let machine: string | undefined

/** Two containers can share a folder and a host name, and still not see each other's processes. */
function pidNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid')
  } catch {
    return ''
  }
}

const thisMachine = (): string => (machine ??= sha256(hostname() + pidNamespace()).slice(0, 12))

/** The start of the name of each lock and temporary file that this process makes. */
export const ownerPrefix = (): string => `${thisMachine()}.${process.pid}`

/** Whether the process that made a file of this name is known to have ended. */
export function ownerIsDead(name: string): boolean {
  const [host, pid] = name.split('.')
  if (host !== thisMachine() || !(Number(pid) > 0)) return false
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(Number(pid), 0)
    return false
  } catch (error) {
    return hasCode(error, 'ESRCH')
  }
}
