import { type Database, database } from './database.ts'

export interface Product {
  readonly slug: string
  readonly name: string
  readonly cents: number
}

export class Products {
  static readonly inject = [database] as const
  readonly #database: Database

  constructor(connection: Database) {
    this.#database = connection
  }

  async migrate(): Promise<void> {
    await this.#database.query(
      'create table if not exists products (slug text primary key, name text not null, cents integer not null)',
    )
    await this.#database.query(
      `insert into products values
        ('chisel', 'Mortise chisel', 3400), ('mallet', 'Beech mallet', 1950), ('saw', 'Tenon saw', 5900)
        on conflict do nothing`,
    )
  }

  list(): Promise<Product[]> {
    return this.#database.query('select * from products order by name')
  }

  async find(slug: string): Promise<Product | undefined> {
    // PostgreSQL refuses text with a zero character.
    if (slug.includes('\0')) return undefined
    return (
      await this.#database.query<Product>('select * from products where slug = $1', [slug])
    )[0]
  }
}
