export { adapterContract, fetchApiSkips, type ServerUnderTest } from './adapter/adapter-contract.ts'
