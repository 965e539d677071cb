import type { ChildProcess } from 'node:child_process'
import { checkAnswer, logIn, prime } from './client.ts'
import { launch } from './commands.ts'
import type { Exchange } from './exchanges.ts'
import type { Contender, Method } from './method.ts'
import { stop } from './processes.ts'
import { countCommands } from './redis.ts'
import type { Services } from './services.ts'
import { load, writeScript } from './wrk.ts'

const lastChecks = 100

/** Starts a server, and checks its response both before and after the load. */
export async function startServer(
  name: string,
  workload: { name: string; exchange: Exchange; connections?: number },
  method: Method,
  services: Pick<Services, 'origin' | 'redis'> = {},
): Promise<Contender & { readonly child: ChildProcess }> {
  const { exchange, connections = method.connections } = workload
  const { child, url } = await launch(name, workload.name, method.folder, services)
  const cookies = exchange.needsSession ? await logIn(url, method.sessions) : []

  async function check(times: number): Promise<void> {
    for (let index = 0; index < times; index++) {
      await checkAnswer(url, exchange, cookies[index % cookies.length]).catch((cause: unknown) => {
        throw new Error(`${name} gives a wrong response in ${workload.name}`, { cause })
      })
    }
  }
  await prime(url, exchange)
  await check(1)

  const script = writeScript(exchange, cookies, method.folder)
  return {
    child,
    run: (seconds) => load({ child, url: url + exchange.path }, script, seconds, connections),
    async finish() {
      await check(lastChecks)
      const { redis } = services
      const commands = redis && (await countCommands(redis, () => check(lastChecks)))
      await stop(child)
      return { redisCommands: commands ? commands / lastChecks : undefined }
    },
  }
}
