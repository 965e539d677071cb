import { createToken } from '@tenon/container'
import { NotFoundError, ValidationError } from '@tenon/errors'
import { json } from '@tenon/message'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { type Mortise, mortise } from './framework.ts'

interface Book {
  readonly id: string
  readonly title: string
}

const shelf = createToken<Map<string, Book>>('shelf')

class Books {
  static readonly inject = [shelf] as const
  readonly #shelf: Map<string, Book>

  constructor(books: Map<string, Book>) {
    this.#shelf = books
  }

  index(): Book[] {
    return [...this.#shelf.values()]
  }

  show(_: RequestInterface, { id }: { id: string }): Book {
    const book = this.#shelf.get(id)
    if (book === undefined) throw new NotFoundError('There is no such book')
    return book
  }

  async create(request: RequestInterface): Promise<ResponseInterface> {
    const { title } = Object(await request.json()) as { title?: unknown }
    if (typeof title !== 'string') throw new ValidationError('A book needs a title')
    const book = { id: String(this.#shelf.size + 1), title }
    this.#shelf.set(book.id, book)
    return json(book, { status: 201 })
  }
}

/** An app, as a user of the framework writes it. */
export function createLibrary(): Mortise {
  return mortise()
    .plugin(({ services }) => services.value(shelf, new Map()))
    .resource('books', Books)
}
