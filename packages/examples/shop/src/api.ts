import { fromFetchHandler } from '@tenon/adapter-fetch'
import { defineModule } from '@tenon/kernel'
import type { MiddlewareFunction } from '@tenon/middleware-interface'
// The file that graphql-http gets from Node. Bundlers would pick a second copy, which it refuses.
import { buildSchema } from 'graphql/index.js'
import { createHandler } from 'graphql-http/lib/use/fetch'
import { Products } from './products.ts'

const schema = buildSchema(`
  type Product { slug: ID!, name: String!, cents: Int! }
  type Query { products: [Product!]!, product(slug: ID!): Product }
`)

/** A Fetch handler would read a body of any size. */
const limitBody: MiddlewareFunction = async (request, next) => {
  await request.bytes()
  return next.handle(request)
}

export const api = defineModule({
  name: 'api',
  routes(app) {
    const products = app.container.get(Products)
    const rootValue = {
      products: () => products.list(),
      product: ({ slug }: { slug: string }) => products.find(slug),
    }
    app.mount('/graphql', fromFetchHandler(createHandler({ schema, rootValue })), {
      middleware: [limitBody],
    })
  },
})
