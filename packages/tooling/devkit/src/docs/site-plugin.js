// Arranges the typedoc site: pages as in the manual's contents, and packages by their folder.
import { readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { Application, Comment, ReflectionGroup, ReflectionKind } from 'typedoc'
import { hideMovedNames } from './moved-names.js'
import { readContents, titleOf } from './pages.js'
import { readWorkspaces, repositoryRoot } from '../workspaces.js'

/** @typedef {import('typedoc').ProjectReflection} Project */

const folders = 'interfaces core middleware stores logging adapters framework testing'.split(' ')

/** @type {(title: string, project: Project, children: ReflectionGroup['children']) => ReflectionGroup} */
const groupOf = (title, project, children) =>
  Object.assign(new ReflectionGroup(title, project), { children })

/** @type {(project: Project, warn: (message: string) => void) => ReflectionGroup[]} */
const groupPages = (project, warn) => {
  const contents = readContents(readFileSync(join(repositoryRoot, 'docs/README.md'), 'utf8'))
  contents.unshift({ topic: 'Contents', paths: ['docs/README.md'] })
  const listed = contents.flatMap(({ paths }) => paths)
  /** @type {Map<string, import('typedoc').DocumentReflection>} */
  const pages = new Map()
  for (const page of project.documents ?? []) {
    const file = project.files.getReflectionPath(page) ?? ''
    const path = relative(repositoryRoot, file).replaceAll('\\', '/')
    page.name = titleOf(readFileSync(file, 'utf8'))?.replaceAll('`', '') ?? page.name
    pages.set(path, page)
    if (!listed.includes(path)) warn(`${path} is in no group; list it in docs/README.md`)
  }
  return contents.map(({ topic, paths }) => {
    const children = paths.flatMap((path) => pages.get(path) ?? [])
    return groupOf(topic, project, children)
  })
}

/** @type {(project: Project) => ReflectionGroup[]} */
const groupPackages = (project) => {
  const folderOf = new Map(readWorkspaces().map(({ manifest, group }) => [manifest.name, group]))
  return [...new Set([...folders, ...folderOf.values()])].map((folder) => {
    const children = (project.children ?? []).filter(({ name }) => folderOf.get(name) === folder)
    return groupOf(`API: ${folder}`, project, children)
  })
}

/**
 * Typedoc gives a package with subpaths a module with no name, for its main entry point.
 * @type {(project: Project) => void}
 */
const tidyModules = (project) => {
  for (const owner of project.children ?? []) {
    for (const entry of owner.getChildrenByKind(ReflectionKind.Module)) {
      if (entry.name === '') project.mergeReflections(entry, owner)
    }
  }
  // The sidebar has groups at its top level only.
  for (const module of project.getReflectionsByKind(ReflectionKind.Module)) {
    module.comment ??= new Comment()
    module.comment.modifierTags.add('@hideGroups')
  }
}

/**
 * A destructured parameter has no name, so it takes the last word of its type's.
 * @type {(project: Project) => void}
 */
const nameParameters = (project) => {
  for (const parameter of project.getReflectionsByKind(ReflectionKind.Parameter)) {
    if (!parameter.isParameter() || parameter.name !== '__namedParameters') continue
    const typeName = parameter.type?.type === 'reference' ? parameter.type.name : ''
    parameter.name = /[A-Z][a-z]+$/.exec(typeName)?.[0].toLowerCase() ?? 'input'
  }
}

/**
 * Typedoc leaves a heading's code out of its anchor and the page's contents; a git host does not.
 * @type {(project: Project) => void}
 */
const flattenHeadings = (project) => {
  for (const page of project.documents ?? []) {
    let line = ''
    page.content = page.content.map((part) => {
      const isInHeading = part.kind === 'code' && line.startsWith('#')
      line = (line + part.text).split('\n').at(-1) ?? ''
      return isInHeading ? { kind: 'text', text: part.text.replaceAll('`', '') } : part
    })
  }
}

/** @type {(app: Application) => void} */
export const load = (app) => {
  /** @type {(project: Project) => void} */
  const regroup = (project) => {
    const pages = groupPages(project, (message) => app.logger.warn(message))
    project.groups = [...pages, ...groupPackages(project)].filter(
      ({ children }) => children.length > 0,
    )
  }
  hideMovedNames(app)
  app.on(Application.EVENT_PROJECT_REVIVE, nameParameters)
  app.on(Application.EVENT_PROJECT_REVIVE, flattenHeadings)
  // Typedoc's own grouping runs between these two priorities.
  app.on(Application.EVENT_PROJECT_REVIVE, tidyModules, 1000)
  app.on(Application.EVENT_PROJECT_REVIVE, regroup, -1000)
}
