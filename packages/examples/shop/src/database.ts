import { createToken } from '@tenon/container'
import { defineModule } from '@tenon/kernel'

export interface Database {
  query<Row>(sql: string, values?: unknown[]): Promise<Row[]>
  close(): Promise<void>
}

export const database = createToken<Database>('database')

async function inMemory(): Promise<Database> {
  const { PGlite } = await import('@electric-sql/pglite')
  const engine = await PGlite.create()
  return {
    query: async <Row>(sql: string, values?: unknown[]) =>
      (await engine.query<Row>(sql, values)).rows,
    close: () => engine.close(),
  }
}

async function onServer(connectionString: string): Promise<Database> {
  const { Pool } = await import('pg')
  const pool = new Pool({ connectionString, connectionTimeoutMillis: 10_000 })
  // Without a listener, an idle connection that drops would end the process.
  pool.on('error', (error) => console.error(`A database connection was lost: ${error.message}`))
  return {
    query: async <Row>(sql: string, values?: unknown[]) =>
      (await pool.query(sql, values)).rows as Row[],
    close: () => pool.end(),
  }
}

export const storage = defineModule({
  name: 'storage',
  settings: { url: '' },
  services: (container, { url }) =>
    container.factory(database, () => (url === '' ? inMemory() : onServer(url)), {
      init: (connection) => connection.query('select 1'),
      dispose: (connection) => connection.close(),
    }),
})
