import type { LogHandlerInterface, ScopedLoggerInterface } from '@tenon/logger-interface'
import { equal } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import type { LoggerSubject } from './logger-rules.ts'

export interface ScopeSubject extends LoggerSubject {
  readonly logger: ScopedLoggerInterface
  readonly create: (output: LogHandlerInterface) => Promise<ScopedLoggerInterface>
}

export const scopeRules: Rules<ScopeSubject> = {
  'scope: adds its context to its own records, and the call wins'({ logger, output }) {
    const outer = logger.scope({ job: 1, step: 'outer' })
    const inner = outer.scope({ step: 'inner' })
    inner.error('A')
    outer.error('B')
    outer.error('C', { step: 'call' })
    logger.error('D')
    inner.close()
    outer.close()
    const found = output.records.map(({ context }) => [context['job'], context['step']].join())
    equal('job and step of each record', found, ['1,inner', '1,outer', '1,call', ','])
  },

  'scope: logs to a fork of its own'({ logger, output }) {
    const scopes = [logger.scope(), logger.scope()]
    scopes.forEach((scope, n) => scope.error(`Scope ${n}`))
    logger.error('No scope')
    for (const scope of scopes) scope.close()
    const found = [output, ...output.forks].map(({ own }) => own)
    equal('what the handler and each fork took', found, [['No scope'], ['Scope 0'], ['Scope 1']])
  },

  'scope: close closes its forks, and nothing else'({ logger, output }) {
    const [first, second] = [logger.scope(), logger.scope()]
    first.error('First')
    second.error('Second')
    first.close()
    const found = [output, ...output.forks].map(({ isClosed }) => isClosed)
    second.close()
    equal('which of the handler and two forks are closed', found, [false, true, false])
  },

  async 'scope: close leaves a handler open that cannot fork'({ create }) {
    let isClosed = false
    const scope = (await create({ handle() {}, close: () => void (isClosed = true) })).scope()
    scope.error('Shared')
    scope.close()
    equal('whether the shared handler is closed', isClosed, false)
  },

  'scope: may be closed twice, and logged to afterwards'({ logger }) {
    const scope = logger.scope({ job: 1 })
    scope.close()
    scope.close()
    scope.emergency('Late')
  },
}
