import type { Awaitable } from '@tenon/message-interface'
import type { KeyValueStore } from '@tenon/store-interface'
import { type ContractCase, defineContract } from '../kit/contract.ts'
import { expiryRules } from './expiry-rules.ts'
import { openPeer, type StoreContractOptions } from './peer.ts'
import { valueRules } from './value-rules.ts'

/**
 * The rules of `KeyValueStore`. Every case uses keys of its own, so the storage need not be empty.
 *
 * @example
 * ```ts
 * for (const { name, run } of keyValueStoreContract(() => myKeyValue())) test(name, run)
 * ```
 */
export function keyValueStoreContract<Made extends KeyValueStore>(
  factory: () => Awaitable<Made>,
  options: StoreContractOptions<Made> = {},
): ContractCase[] {
  return defineContract({
    name: 'keyValueStoreContract',
    factory,
    options,
    ownOptions: { peer: 'function' },
    async setUp(create, trial) {
      const store = await create()
      return { store, peer: await openPeer(store, options, trial), key: `conformance:${trial.id}` }
    },
    rules: { ...valueRules, ...expiryRules },
  })
}
