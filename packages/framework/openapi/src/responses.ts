import { reasonPhrase } from '@tenon/errors'
import type { ApiBody, ApiDescription, ApiResponse } from '@tenon/middleware-interface'
import { type Context, readSchema } from './context.ts'
import { combine, type JsonSchema } from './json-schema.ts'

const successes: Readonly<Record<number, string>> = {
  200: 'OK',
  201: 'Created',
  202: 'Accepted',
  204: 'No Content',
  304: 'Not Modified',
}

/** What errors are answered with where no middleware gives them another format. */
const defaultErrorFormat: ApiBody = {
  schema: {
    title: 'ErrorBody',
    type: 'object',
    properties: {
      error: { type: 'string', description: 'What went wrong' },
      data: { description: 'Details, such as a message for each bad field' },
    },
    required: ['error'],
  },
}

const phraseOf = (status: number): string =>
  status >= 400
    ? reasonPhrase(status)
    : (successes[status] ?? (status < 300 ? 'Success' : 'Redirect'))

function contentOf(
  context: Context,
  status: number,
  bodies: readonly ApiBody[],
): object | undefined {
  const byType = new Map<string, JsonSchema[]>()
  for (const { schema, mediaType = 'application/json' } of bodies) {
    const source = schema && readSchema(context, schema, 'output', `response ${status}`)
    const described = source ? [context.components.embed(source)] : []
    byType.set(mediaType, [...(byType.get(mediaType) ?? []), ...described])
  }
  const entries = Array.from(byType, ([mediaType, schemas]) => [
    mediaType,
    schemas.length > 0 ? { schema: combine('anyOf', schemas) } : {},
  ])
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

/** Middleware and the route may each have a reason for a status, and a body of their own. */
function responseOf(context: Context, status: number, all: readonly ApiResponse[]): object {
  const errorFormat =
    context.descriptions.findLast((each) => each.errorFormat)?.errorFormat ?? defaultErrorFormat
  const bodies = all.flatMap((each): ApiBody | [] => {
    if (each.schema !== undefined || each.mediaType !== undefined) return each
    return status >= 400 ? errorFormat : []
  })
  const reasons = new Set(all.flatMap(({ description }) => description ?? []))
  const headers = all
    .flatMap((each) => Object.entries(each.headers ?? {}))
    .map(([name, description]) => [name, { description, schema: { type: 'string' } }])
  return {
    description: [...reasons].join('\n\n') || phraseOf(status),
    headers: headers.length > 0 ? Object.fromEntries(headers) : undefined,
    content: context.place.method === 'head' ? undefined : contentOf(context, status, bodies),
  }
}

/** A middleware that checks input says 400 for it, and the error format may send another status. */
function responsesUnder(
  { inputs, responses = {} }: ApiDescription,
  validationStatus = 400,
): Readonly<Record<number, ApiResponse>> {
  const { 400: invalid, ...others } = responses
  const isInErrorFormat = invalid && invalid.schema === undefined && invalid.mediaType === undefined
  if (validationStatus === 400 || inputs === undefined || !isInErrorFormat) return responses
  const moved = { [validationStatus]: invalid, ...others }
  const hasBody = inputs.json !== undefined || inputs.form !== undefined
  return hasBody ? { ...moved, 400: { description: 'The body is malformed' } } : moved
}

export function responsesOf(context: Context): object {
  const { validationStatus } = context.descriptions.findLast((each) => each.errorFormat) ?? {}
  const byStatus = new Map<number, ApiResponse[]>()
  for (const [key, response] of context.descriptions.flatMap((each) =>
    Object.entries(responsesUnder(each, validationStatus)),
  )) {
    byStatus.set(Number(key), [...(byStatus.get(Number(key)) ?? []), response])
  }
  const described = Array.from(byStatus, ([status, all]) => [
    status,
    responseOf(context, status, all),
  ])
  const hasSuccess = [...byStatus.keys()].some((status) => status < 400)
  return {
    ...Object.fromEntries(described),
    ...(!hasSuccess && { default: { description: 'The response of the route' } }),
  }
}
