import * as api from '@opentelemetry/api'
import { isDisconnect } from '@tenon/errors'
import type { HandlerInterface } from '@tenon/handler-interface'
import { clientAddress, routeKey, userAgent } from '@tenon/message'
import { handleOrRecover } from '@tenon/message/framework'
import {
  andThen,
  isBodySource,
  judgeError,
  mountKey,
  observerKey,
  onRoute,
  readInContext,
} from '@tenon/message/middleware'
import type {
  Awaitable,
  HeadersInterface,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import {
  aborted,
  cacheOutcome,
  defined,
  originalMethod,
  serverOf,
  spanName,
  statusCode,
} from './attributes.ts'
import { findHostSpan, type HostSpan, improve, inside, isFromNetwork } from './instrumentation.ts'
import { Operation, type Settings } from './operation.ts'
import { propagates } from './options.ts'
import { traceForward } from './outgoing.ts'
import { redactQuery } from './redaction.ts'
import type { Sdk } from './sdk.ts'

const headerGetter: api.TextMapGetter<HeadersInterface> = {
  keys: (headers) => Array.from(headers, ([name]) => name),
  get: (headers, name) => headers.get(name) ?? undefined,
}

function spanAttributes(request: RequestInterface, method: string): api.Attributes {
  const url = new URL(request.url)
  return defined({
    ...originalMethod(method, request.method),
    ...serverOf(url),
    'url.path': request.attribute(mountKey)?.originalPath ?? request.path,
    'url.query': redactQuery(url.search.slice(1)) || undefined,
    'client.address': clientAddress(request),
    'user_agent.original': userAgent(request),
  })
}

function parentOf({ options }: Settings, request: RequestInterface): api.Context {
  const active = api.context.active()
  // A server that was started inside a span has that span active for every connection.
  const local = isFromNetwork(request) ? api.trace.deleteSpan(active) : active
  return propagates(options, request)
    ? api.propagation.extract(local, request.headers, headerGetter)
    : local
}

function start(
  settings: Settings,
  sdk: Sdk,
  request: RequestInterface,
  host: HostSpan | undefined,
): Operation {
  const method = settings.labels.method(request.method)
  const labels = defined({
    'http.request.method': method,
    'url.scheme': request.url.startsWith('https:') ? 'https' : 'http',
    'network.protocol.version': request.context.httpVersion,
  })
  const attributes = { ...labels, ...spanAttributes(request, method) }
  const parent = host ? api.context.active() : parentOf(settings, request)
  if (host) improve(host, attributes, request.url)
  const span =
    host?.span ??
    sdk.tracer.startSpan(spanName(method), { kind: api.SpanKind.SERVER, attributes }, parent)
  const isMeasured = settings.options.histogram ?? host?.rpc === undefined
  return new Operation(settings, request, {
    span,
    context: inside(parent, span),
    isAdopted: host !== undefined,
    histogram: isMeasured ? sdk.serverDuration : undefined,
    labels,
    startedAt: request.context.startedAt,
  })
}

/** Traces a request that a server received. */
export function traceIncoming(
  settings: Settings,
  sdk: Sdk,
  request: RequestInterface,
  next: HandlerInterface,
): Awaitable<ResponseInterface> {
  const host = findHostSpan(request)
  const operation = start(settings, sdk, request, host)
  let route = request.attribute(routeKey)?.pattern

  /** Not before the answer: a mount may yet pass the request back, and an attribute cannot be unset. */
  function answered(status: number): void {
    if (route !== undefined) {
      operation.label('http.route', route)
      operation.span?.updateName(spanName(settings.labels.method(request.method), route))
      if (host?.rpc) host.rpc.route = route
    }
    operation.label(statusCode, status)
    if (status >= 500) operation.fail(status)
    // Added last, so that the listeners further in run within the span's time.
    request.context.onFinish((outcome) => {
      operation.label(statusCode, outcome.replacementStatus)
      if (outcome.aborted) operation.span?.setAttribute(aborted, true)
      if (outcome.error !== undefined) {
        operation.record(outcome.error)
        if ((outcome.replacementStatus ?? 500) >= 500) operation.fail()
      }
      operation.end()
    })
  }

  const observed = onRoute(request, (matched) => {
    route = matched?.pattern
    // An adopted span ends when the client leaves, which may be before the answer.
    if (host?.rpc) host.rpc.route = route
  }).withAttribute(observerKey, {
    logContext: operation.logContext,
    failed: (thrown, failing) => operation.record(thrown, failing),
    cached: (outcome) => operation.label(cacheOutcome, outcome),
    forward: (forwarded, send) =>
      traceForward(settings, sdk, { request, forwarded, send }, operation.context),
  })

  const answer = operation.enter(() =>
    handleOrRecover(next, observed, (thrown) => {
      // Something further out will answer, and most likely with this status.
      const hasLeft = isDisconnect(thrown, request.context.signal)
      const { status, isRoutine } = judgeError(thrown, request)
      if (!hasLeft && !isRoutine) operation.record(thrown)
      answered(hasLeft ? 499 : status)
      throw thrown
    }),
  )
  return andThen(answer, (response) => {
    answered(response.status)
    const { body } = response
    return isBodySource(body) ? response.withBody(readInContext(body, operation.enter)) : response
  })
}
