/** A key or an argument of a script. Text is sent as UTF-8. */
export type RedisArgument = string | Buffer

/** What `connectRedis` gives. Any number of stores can share one. */
export interface RedisConnection {
  /** Runs a Lua script on the primary that has the keys. Strings in the reply are `Buffer`s. */
  evaluate(script: string, keys: RedisArgument[], args: RedisArgument[]): Promise<unknown>
  /** Waits for the calls under way, then disconnects. Until then it keeps the process alive. */
  close(): Promise<void>
}

/** A {@link RedisConnection}, or a client of `@redis/client`, `redis` or `ioredis`; a cluster's too. */
export type RedisClient =
  | Pick<RedisConnection, 'evaluate'>
  | {
      /** Marks a client of `@redis/client` or `redis`, version 5 or later. */
      readonly withTypeMapping: (...args: never[]) => unknown
    }
  | {
      /** Marks a client of `ioredis`. */
      readonly callBuffer: (...args: never[]) => unknown
    }

export type Evaluate = RedisConnection['evaluate']

interface KnownClients {
  evaluate?: Evaluate
  evalBuffer?(script: string, ...args: (RedisArgument | number)[]): Promise<unknown>
  withTypeMapping?(mapping: object): {
    eval(script: string, input: Record<'keys' | 'arguments', RedisArgument[]>): Promise<unknown>
  }
}

/** The protocol's mark for a string, which is how `@redis/client` names the type. */
const blobString = '$'.charCodeAt(0)

/**
 * Every call is one `EVAL` with the script's text. `EVALSHA` would need a second try after a restart
 * or a failover, and that could overtake a later call: sessions rely on the order to undo a write.
 */
export function toEvaluate(owner: string, client: RedisClient): Evaluate {
  const known: KnownClients = Object(client)
  if (known.evaluate) return known.evaluate.bind(known)
  // Not `callBuffer`: with `enableAutoPipelining`, ioredis 5 drops the command's name from that.
  if (known.evalBuffer) {
    return (script, keys, args) => known.evalBuffer!(script, keys.length, ...keys, ...args)
  }
  if (known.withTypeMapping) {
    const binary = known.withTypeMapping({ [blobString]: Buffer })
    return (script, keys, args) => binary.eval(script, { keys, arguments: args })
  }
  const fix =
    'then' in known
      ? 'this is a promise, so await it'
      : 'give it await connectRedis(url), or a client of ioredis or of @redis/client 5 or later'
  throw new TypeError(`${owner}: the first argument is no Redis client; ${fix}`)
}

export const isOne = (reply: unknown): boolean => Number(reply) === 1
