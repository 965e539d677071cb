import { expect, test } from 'vitest'
import type { ContractCase } from '../index.ts'

type Suite<Flaw> = (flaw: Flaw | undefined, options: { timeoutMs?: number }) => ContractCase[]

/**
 * Shows that a suite passes a sound implementation, and that each of its rules catches one with a
 * flaw. `flaws` has, for the start of each rule's name, the flaws that this rule must catch.
 */
export function prove<Flaw>(suite: Suite<Flaw>, flaws: Record<string, NoInfer<Flaw>[]>) {
  const sound = suite(undefined, {})
  for (const { name, run } of sound) {
    test(`passes a sound one: ${name}`, () => expect(run()).resolves.toBeUndefined())
  }

  test('has a flaw for every rule', () => {
    const ruleOf = (start: string) => sound.filter(({ name }) => name.startsWith(start))
    const proven = Object.entries(flaws).flatMap(([start, list]) =>
      list.length ? ruleOf(start) : [],
    )
    expect(proven.map(({ name }) => name).sort()).toEqual(sound.map(({ name }) => name).sort())
    expect(proven).toHaveLength(Object.keys(flaws).length)
  })

  for (const [start, list] of Object.entries(flaws)) {
    for (const [n, flaw] of list.entries()) {
      test(`"${start}" catches ${typeof flaw === 'string' ? flaw : `flaw ${n + 1}`}`, async () => {
        // Some flaws show only as a wait that never ends.
        const found = suite(flaw, { timeoutMs: 400 }).find(({ name }) => name.startsWith(start))!
        await expect(found.run()).rejects.toMatchObject({ name: 'ContractError', rule: found.name })
      })
    }
  }
}
