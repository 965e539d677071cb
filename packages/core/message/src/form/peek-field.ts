import { isHttpError } from '@tenon/errors'
import type { HttpErrorInterface, RequestInterface } from '@tenon/message-interface'
import { formKey } from '../attributes.ts'
import { chunksOf, isBodySource } from '../body/body.ts'
import { bodyTooLarge, checkLimit } from '../body/body-buffer.ts'
import { decoded } from '../body/coding.ts'
import { contentOf, contentType, multipartType, urlencodedType } from '../body/content.ts'
import type { Chunks } from '../body/decompress.ts'
import { type FieldSearch, multipartSearch, urlencodedSearch } from './field-search.ts'
import { refuseLateField } from './late-field.ts'
import { LookAhead } from './look-ahead.ts'

/** Options of {@link peekField}. */
export interface PeekOptions {
  /** How many bytes to search, once decompressed. They are held in memory. Default: the `bodyLimit`. */
  readonly limit?: number | undefined
  /** Whether one value is enough, so that an upload is read no further than that. */
  readonly first?: boolean | undefined
  /** Whether a value that comes only after `limit` is a 413, at the latest when the body is read that far. */
  readonly refuseLate?: boolean | undefined
}

/** What {@link peekField} found. */
export interface PeekedField {
  /** The field's text values, in order. */
  readonly values: readonly string[]
  /** The request to hand on, which has the whole body as it was sent. */
  readonly request: RequestInterface
  /** Why the search ended early: a 413 at a limit, or the 400 or 415 of a form that cannot be read. */
  readonly fault?: HttpErrorInterface | undefined
}

/** Keeping a chunk has a cost of its own, however small the chunk is. */
const minChunkCost = 256

async function* counted(chunks: Chunks, limit: number): Chunks {
  let count = 0
  for await (const chunk of chunks) {
    if (count++ > Math.max(limit / minChunkCost, 65_536)) throw bodyTooLarge(limit)
    yield chunk
  }
}

async function search(
  request: RequestInterface,
  chunks: Chunks,
  name: string,
  limit: number,
  first: boolean,
): Promise<Omit<PeekedField, 'request'>> {
  let field: FieldSearch | undefined
  let fault: HttpErrorInterface | undefined
  const note = (error: unknown): void => {
    if (!isHttpError(error)) throw error
    fault ??= error
  }
  try {
    const content = contentOf(request.headers)
    field = (content.type === multipartType ? multipartSearch : urlencodedSearch)(name, content)
    for await (const chunk of decoded(counted(chunks, limit), content, limit)) {
      if (field.write(chunk) && first) return { values: field.values() }
    }
    field.end()
  } catch (error) {
    note(error)
  }
  try {
    return { values: field?.values() ?? [], fault }
  } catch (error) {
    note(error)
    return { values: [], fault }
  }
}

/** The body through the request's own buffer, where middleware further out can read it too. */
async function buffered(request: RequestInterface, limit: number): Promise<Chunks | undefined> {
  try {
    return [await request.bytes({ limit })]
  } catch (error) {
    if (isHttpError(error) && error.status === 413) return undefined
    throw error
  }
}

async function peek(
  request: RequestInterface,
  name: string,
  limit: number,
  first: boolean,
): Promise<PeekedField> {
  const parsed = request.attribute(formKey)?.getAll(name)
  if (parsed) return { values: parsed.filter((value) => typeof value === 'string'), request }
  const type = contentType(request.headers).value
  if (type !== multipartType && type !== urlencodedType) return { values: [], request }

  const { body } = request
  let chunks: Chunks | undefined
  if (!isBodySource(body)) chunks = chunksOf(body)
  else if (!first || type === urlencodedType || (body.size ?? Infinity) <= request.bodyLimit) {
    chunks = await buffered(request, limit)
  }
  if (chunks !== undefined || !isBodySource(request.body)) {
    return {
      ...(await search(request, chunks ?? chunksOf(request.body), name, limit, first)),
      request,
    }
  }
  const ahead = new LookAhead(request.body)
  const found = await search(request, ahead.chunks(), name, limit, first)
  if (ahead.failure) throw ahead.failure.error
  return { ...found, request: request.withBody(ahead.replay()) }
}

/**
 * Reads one text field of a form, as `request.form()` would, and leaves the body whole for whoever reads
 * it next, however large it is. Hand on the `request` of the result. Any other body has no values.
 *
 * @example
 * ```ts
 * const { values, request: whole } = await peekField(request, '_method', { first: true })
 * return next.handle(values[0] === 'DELETE' ? whole.withMethod('DELETE') : whole)
 * ```
 */
export async function peekField(
  request: RequestInterface,
  name: string,
  { limit = request.bodyLimit, first = false, refuseLate = false }: PeekOptions = {},
): Promise<PeekedField> {
  checkLimit(limit)
  const found = await peek(request, name, limit, first)
  if (!refuseLate || found.fault?.status !== 413 || found.values.some(Boolean)) return found
  return { ...found, request: refuseLateField(found.request, name, limit) }
}
