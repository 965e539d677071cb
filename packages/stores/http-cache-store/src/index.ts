export { memoryStore, type MemoryStoreOptions } from './memory-store.ts'
export {
  createStoreRules,
  type StoreOptions,
  storeOptionRules,
  type StoreRules,
} from './store-rules.ts'
export { normalizeUrl } from './url.ts'
export {
  type Digest,
  matchesVariant,
  type Variant,
  variantOf,
  varyNames,
  varyValues,
} from './vary.ts'
