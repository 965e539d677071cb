import { contextScenarios } from './context-scenarios.ts'
import { framingScenarios } from './framing-scenarios.ts'
import { requestScenarios } from './request-scenarios.ts'
import { responseScenarios } from './response-scenarios.ts'
import type { Scenarios } from './scenario.ts'

export const scenarios: Scenarios = {
  ...requestScenarios,
  ...responseScenarios,
  ...framingScenarios,
  ...contextScenarios,
}
