import type { SymbolToken } from '@tenon/container-interface'
import type { TrailingSlash } from '@tenon/message'

/** What a setting can hold. */
export type SettingValue = string | number | boolean | readonly string[]

/** A module's settings, by name. */
export type Settings = Readonly<Record<string, SettingValue>>

/** The settings of the CSRF check. */
export interface CsrfConfig {
  /** `production` turns it off in development only. Default `true`. */
  readonly enabled: boolean | 'production'
  /** Leading path segments that are not checked, and where no action runs: `webhooks`, `/api/hooks`. */
  readonly exempt: readonly string[]
  /** Other origins whose forms may post here. */
  readonly trustedOrigins: readonly string[]
}

/** The settings of actions. */
export interface ActionsConfig {
  /** Default `true`. */
  readonly enabled: boolean
  /** The query parameter and form field that name an action. Default `action`. */
  readonly field: string
}

/** A kernel's configuration, checked and with every default filled in. */
export interface Config {
  /** Shows the development error page. Default `false`. */
  readonly isDevelopment: boolean
  /** The most bytes that reading a request's body accepts. Default 1 MiB. */
  readonly bodyLimit: number
  /** What `/about/` means where `/about` is a route. Default `ignore`. */
  readonly trailingSlash: TrailingSlash
  /** Names of middleware to leave out, wherever it was added. */
  readonly ignoreMiddleware: readonly string[]
  /** The CSRF check. */
  readonly csrf: CsrfConfig
  /** Actions. */
  readonly actions: ActionsConfig
  /** Each module's settings, by its name. */
  readonly modules: Readonly<Record<string, Settings>>
}

/** Some of the members of `T`. One that is `undefined` counts as not given. */
type Some<T> = { readonly [Key in keyof T]?: T[Key] | undefined }

/** Configuration as a user writes it: any part of a {@link Config}. */
export interface ConfigInput extends Some<Omit<Config, 'csrf' | 'actions' | 'modules'>> {
  /** The CSRF check. A bare value stands for `enabled`. */
  readonly csrf?: Some<CsrfConfig> | CsrfConfig['enabled'] | undefined
  /** Actions. A bare value stands for `enabled`. */
  readonly actions?: Some<ActionsConfig> | boolean | undefined
  /** Each module's settings, by its name. */
  readonly modules?: Readonly<Record<string, Some<Settings>>> | undefined
}

/** Environment variables, such as `process.env` or a Worker's `env`. */
export type Environment = Readonly<Record<string, unknown>>

/** The kernel's configuration, as a service. */
export const configToken: SymbolToken<Config> = Symbol.for('tenon.config')

/** Where a configuration object says which file it came from. */
export const sourceKey = Symbol.for('tenon.configSource')
