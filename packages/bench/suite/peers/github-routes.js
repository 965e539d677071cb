// GitHub's REST API, as its own client lists it.
import endpoints from './node_modules/@octokit/plugin-rest-endpoint-methods/dist-src/generated/endpoints.js'

const byShape = new Map()
for (const [line] of Object.values(endpoints).flatMap((scope) => Object.values(scope))) {
  const [method, template] = line.split(' ')
  const pattern = template.replaceAll(/(?<=\/)\{(\w+)\}(?=\/|$)/g, ':$1')
  // Left out: the few whose parameters are not whole segments, and aliases of one route.
  if (!pattern.includes('{'))
    byShape.set(method + pattern.replaceAll(/:\w+/g, ':'), { method, pattern })
}

export default [...byShape.values()]
