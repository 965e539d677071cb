import type { HandlerInterface } from '@tenon/handler-interface'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { createForeignResponse } from '../foreign/response.ts'
import { Notes, notesRule, report, ruleHeader, trialHeader } from './scenario.ts'
import { scenarios } from './scenarios.ts'

const mostTrials = 1000

class ScenarioHandler implements HandlerInterface {
  readonly #trials = new Map<string, Notes>()
  #isPrepared = false

  prepare(): void {
    this.#isPrepared = true
  }

  handle(request: RequestInterface): Awaitable<ResponseInterface> {
    const rule = request.headers.get(ruleHeader) ?? ''
    const notes = this.#notesOf(request.headers.get(trialHeader) ?? '')
    if (Object.hasOwn(scenarios, rule)) return scenarios[rule]!.serve(request, notes)
    if (rule !== notesRule) {
      const advice =
        'This handler answers adapterContract of the same version of @tenon/conformance'
      return createForeignResponse(advice, { status: 404 })
    }
    for (const name of request.query.getAll('say')) notes.values[name] = true
    return report(notes.values)
  }

  #notesOf(trial: string): Notes {
    let notes = this.#trials.get(trial)
    if (notes === undefined) {
      this.#trials.set(trial, (notes = new Notes()))
      notes.values['prepared'] = this.#isPrepared
      if (this.#trials.size > mostTrials) this.#trials.delete(this.#trials.keys().next().value!)
    }
    return notes
  }
}

/**
 * The handler that `adapterContract` talks to, for a server in another process or runtime. It needs
 * web-standard globals only, answers in foreign responses, and must get all requests in one instance.
 *
 * @example
 * ```ts
 * export default { fetch: toFetchHandler(adapterContractHandler()) }
 * ```
 */
export function adapterContractHandler(): HandlerInterface {
  return new ScenarioHandler()
}
