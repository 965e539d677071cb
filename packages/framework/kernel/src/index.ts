export {
  type ActionsConfig,
  type Config,
  type ConfigInput,
  configToken,
  type CsrfConfig,
  type Environment,
  type Settings,
  type SettingValue,
} from './config/types.ts'
export { createKernel, type KernelOptions } from './kernel.ts'
export {
  defineModule,
  type GuardedAction,
  type Kernel,
  type Module,
  type PlacedMiddleware,
  type RouteMiddleware,
  type SettingsOf,
} from './module.ts'
