// Adds reviews to the catalogue's product page. The catalogue knows nothing of this module.
import { getActionResult } from '@tenon/actions'
import { createToken, getService } from '@tenon/container'
import { ValidationError } from '@tenon/errors'
import { defineModule } from '@tenon/kernel'
import { html, redirect, requireAttribute } from '@tenon/message'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareFunction } from '@tenon/middleware-interface'
import { panelsKey, pathOf, productKey } from './catalogue.ts'
import { database } from './database.ts'
import { Products } from './products.ts'

const maxLengthToken = createToken<number>('reviews.maxLength')

async function review(
  request: RequestInterface,
): Promise<ResponseInterface | { text: string; error: string }> {
  const form = await request.form()
  const field = (name: string): string => {
    const value = form.get(name)
    return typeof value === 'string' ? value.replaceAll('\0', '').trim() : ''
  }
  const product = await getService(request, Products).find(field('product'))
  if (product === undefined) throw new ValidationError('The form names no product of ours')

  const text = field('text')
  const maxLength = getService(request, maxLengthToken)
  if (text === '') return { text, error: 'Write a few words first.' }
  if (text.length > maxLength) return { text, error: `Keep it to ${maxLength} characters.` }
  await getService(request, database).query('insert into reviews (product, text) values ($1, $2)', [
    product.slug,
    text,
  ])
  return redirect(pathOf(product), { status: 303 })
}

const showReviews: MiddlewareFunction = async (request, next) => {
  const { slug } = requireAttribute(request, productKey)
  const rows = await getService(request, database).query<{ text: string }>(
    'select text from reviews where product = $1 order by id desc limit 50',
    [slug],
  )
  const refused = getActionResult(request, review)
  const panel = html`<h2>Reviews</h2>
${rows.map(({ text }) => html`<blockquote>${text}</blockquote>`)}
<form method="post">
  <input type="hidden" name="product" value="${slug}">
  <label>Your review <textarea name="text" rows="3">${refused?.text ?? ''}</textarea></label>
  ${refused ? html`<p role="alert">${refused.error}</p>` : ''}
  <button name="action" value="review">Send</button>
</form>`
  return next.handle(
    request.withAttribute(panelsKey, [...(request.attribute(panelsKey) ?? []), panel]),
  )
}

export const reviews = defineModule({
  name: 'reviews',
  settings: { maxLength: 2000 },
  services: (container, { maxLength }) => container.value(maxLengthToken, maxLength),
  routeMiddleware: [{ route: 'product', use: showReviews, name: 'reviews', after: 'load-product' }],
  actions: { review },
  start: ({ container }) =>
    container
      .get(database)
      .query(
        'create table if not exists reviews (id serial primary key, product text not null references products, text text not null)',
      ),
})
