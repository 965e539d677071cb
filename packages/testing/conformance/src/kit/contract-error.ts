import { Mismatch } from './check.ts'
import { show } from './show.ts'

/** What a case rejects with: the rule that was broken, what was expected and what came. */
export class ContractError extends Error {
  /** Always `ContractError`. */
  override readonly name = 'ContractError'
  /** The name of the case. */
  readonly rule: string
  /** What the rule asks for, in words. */
  readonly expected: string
  /** What the implementation did, in words. */
  readonly actual: string

  /** `failure` is a failed check, or whatever the implementation threw where it should not. */
  constructor(contract: string, rule: string, failure: unknown) {
    const isCheck = failure instanceof Mismatch
    const expected = isCheck ? failure.expected : 'no error'
    const actual = isCheck ? failure.received : show(failure)
    const lines = [
      `${contract}: broke the rule "${rule}"`,
      ...(isCheck ? [`  checked:  ${failure.message}`] : []),
      `  expected: ${expected}`,
      `  received: ${actual}`,
    ]
    super(lines.join('\n'), isCheck ? undefined : { cause: failure })
    this.rule = rule
    this.expected = expected
    this.actual = actual
  }
}
