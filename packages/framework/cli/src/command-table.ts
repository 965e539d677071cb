import type { CommandTable } from './command.ts'

/** Each command is a file in `commands/`, loaded only when it is asked for. */
export const commandTable: CommandTable = {
  new: {
    operands: ['DIR'],
    summary: 'Start a project: a typed API with a test and a Dockerfile',
    load: () => import('./commands/new.ts'),
  },
  serve: {
    operands: ['[DIR]'],
    summary: 'Serve a static site, by default from the current folder',
    load: () => import('./commands/serve.ts'),
  },
  routes: {
    operands: ['FILE'],
    summary: "List an app's routes, each with its middleware in order",
    load: () => import('./commands/routes.ts'),
  },
  openapi: {
    operands: ['FILE'],
    summary: "Print an app's OpenAPI document",
    load: () => import('./commands/openapi.ts'),
  },
  proxy: {
    operands: ['ORIGIN...'],
    summary: 'Run a caching reverse proxy in front of one or more servers',
    load: () => import('./commands/proxy.ts'),
  },
}
