import { existsSync, readFileSync } from 'node:fs'
import { parseEnv } from 'node:util'
import { z } from 'zod'

const Settings = z.object({
  HOST: z.string().default('127.0.0.1'),
  PORT: z.coerce.number('Give a port, such as 3000').int().min(0).max(65_535).default(3000),
})

/** Reads the environment, and `.env` for what that lacks. A wrong value stops the start. */
export function readSettings(): z.infer<typeof Settings> {
  const file = existsSync('.env') ? parseEnv(readFileSync('.env', 'utf8').trim()) : {}
  const given = [...Object.entries(file), ...Object.entries(process.env)]
  const result = Settings.safeParse(Object.fromEntries(given.filter(([, value]) => value?.trim())))
  if (result.success) return result.data
  console.error(`The settings are wrong:\n${z.prettifyError(result.error)}`)
  process.exit(1)
}
