import { type ExecutionContext, type FetchHandler, toFetchHandler } from '@tenon/adapter-fetch'
import { createSite } from './site.ts'

interface Env {
  readonly SESSION_SECRET: string
}

let site: FetchHandler | undefined

export default {
  fetch(request: Request, env: Env, execution: ExecutionContext): Response | Promise<Response> {
    // A Worker gets its secrets with a request, so the first one builds the site.
    site ??= toFetchHandler(createSite(env.SESSION_SECRET))
    return site(request, env, execution)
  },
}
