import { resolve } from 'node:path'
import { defineConfig } from 'vitest/config'
import { base } from '../../../../vitest.config.ts'

const repositoryRoot = resolve(import.meta.dirname, '../../../..')
const setupFiles = [base.test?.setupFiles ?? []].flat().map((file) => resolve(repositoryRoot, file))

export default defineConfig({
  ...base,
  // Tenon's source gets the suite's copy, as it gets an app's.
  resolve: { ...base.resolve, dedupe: ['@opentelemetry/api'] },
  test: { ...base.test, include: ['*.test.ts'], setupFiles },
})
