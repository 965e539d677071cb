import { createToken, getService } from '@tenon/container'
import { controller, get } from '@tenon/controllers'
import { NotFoundError } from '@tenon/errors'
import { defineModule } from '@tenon/kernel'
import { attributeKey, html, type HtmlFragment, requireAttribute, routeKey } from '@tenon/message'
import type { RequestInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import { layout } from './layout.ts'
import { type Product, Products } from './products.ts'

/** On the route `product`, set by the middleware `load-product`. */
export const productKey = attributeKey<Product>('product')

/** What other modules want shown on a product's page. */
export const panelsKey = attributeKey<readonly HtmlFragment[]>('panels')

const money = createToken<Intl.NumberFormat>('money')

const loadProduct: MiddlewareInterface = {
  name: 'load-product',
  async process(request, next) {
    const { slug = '' } = requireAttribute(request, routeKey).params
    const product = await getService(request, Products).find(slug)
    if (product === undefined) throw new NotFoundError('We do not sell that')
    return next.handle(request.withAttribute(productKey, product))
  },
}

export const pathOf = ({ slug }: Product): string => `/products/${encodeURIComponent(slug)}`

@controller()
class Pages {
  static readonly inject = [Products, money] as const
  readonly #products: Products
  readonly #money: Intl.NumberFormat

  constructor(products: Products, format: Intl.NumberFormat) {
    this.#products = products
    this.#money = format
  }

  @get('/', { name: 'products' })
  async list(): Promise<HtmlFragment> {
    const items = (await this.#products.list()).map(
      (product) =>
        html`<li><a href="${pathOf(product)}">${product.name}</a>, ${this.#price(product)}</li>`,
    )
    return layout('Tools', html`<ul>${items}</ul>`)
  }

  @get('/products/:slug', { name: 'product', middleware: [loadProduct] })
  show(request: RequestInterface): HtmlFragment {
    const product = requireAttribute(request, productKey)
    return layout(
      product.name,
      html`<p>${this.#price(product)}</p>${request.attribute(panelsKey) ?? []}`,
    )
  }

  #price({ cents }: Product): string {
    return this.#money.format(cents / 100)
  }
}

export const catalogue = defineModule({
  name: 'catalogue',
  settings: { currency: 'USD' },
  services: (container, { currency }) =>
    container
      .value(money, new Intl.NumberFormat('en', { style: 'currency', currency }))
      .class(Products, { init: (products) => products.migrate() }),
  controllers: [Pages],
})
