import { readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { readWorkspaces, repositoryRoot } from '../workspaces.js'

/** A mocked module, a registered SDK and a count of what is left in memory outlast their file. */
const needsOwnProcess = /\bvi\.(mock|doMock|resetModules)\(|@opentelemetry|\bgc!?\(|@isolate\b/

/** @type {() => string[]} The test files that cannot share a process with others. */
export const testsToIsolate = () =>
  readWorkspaces()
    .flatMap(({ folder }) =>
      readdirSync(folder).includes('src')
        ? readdirSync(join(folder, 'src'), { encoding: 'utf8', recursive: true }).map((name) =>
            join(folder, 'src', name),
          )
        : [],
    )
    .filter((file) => file.endsWith('.test.ts') && needsOwnProcess.test(readFileSync(file, 'utf8')))
    .map((file) => relative(repositoryRoot, file).replaceAll('\\', '/'))
