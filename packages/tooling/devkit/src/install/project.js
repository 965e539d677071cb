import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

/**
 * @typedef {object} Project A user's folder, outside the checkout.
 * @property {string} folder
 * @property {(path: string, content: string | object) => void} write
 * @property {(command: string, ...args: string[]) => string} run Gives the output, or throws it.
 * @property {(...specs: string[]) => string[]} install Gives the name of every package now there.
 */

const env = {
  ...process.env,
  // Not an address, so that npm fails rather than take one of our packages from a registry.
  'npm_config_@tenon:registry': 'none',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
}

/** @type {(folder: string) => string[]} */
const installedIn = (folder) => {
  /** @type {{ packages: Record<string, { resolved?: string, inBundle?: boolean }> }} */
  const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8'))
  return Object.entries(packages).flatMap(([path, { resolved = '', inBundle }]) => {
    if (!path.includes('node_modules/')) return []
    const name = path.replace(/.*node_modules\//, '')
    if (/^(tenon$|@tenon\/)/.test(name) && !inBundle) {
      assert.match(resolved, /^(git\+)?file:/, `${name} did not come from this machine`)
    }
    return [name]
  })
}

/** @type {(folder: string) => Project} */
export const projectAt = (folder) => {
  /** @type {Project} */
  const project = {
    folder,
    write(path, content) {
      mkdirSync(dirname(join(folder, path)), { recursive: true })
      writeFileSync(
        join(folder, path),
        typeof content === 'string' ? content : JSON.stringify(content),
      )
    },
    run(command, ...args) {
      const options = { cwd: folder, env, timeout: 1_800_000 }
      const { status, stdout, stderr, error } = spawnSync(command, args, {
        ...options,
        encoding: 'utf8',
      })
      if (status === 0) return stdout.trim()
      throw new Error(
        `${[command, ...args].join(' ')} failed:\n${error?.message ?? stdout + stderr}`,
      )
    },
    install(...specs) {
      project.run('npm', 'install', ...specs)
      return installedIn(folder).toSorted()
    },
  }
  return project
}

/**
 * Lends an empty project, and removes it afterwards.
 * @type {(use: (project: Project) => Promise<void>) => Promise<void>}
 */
export const withProject = async (use) => {
  const folder = mkdtempSync(join(tmpdir(), 'tenon-install-'))
  const project = projectAt(folder)
  try {
    project.write('package.json', { private: true, type: 'module' })
    await use(project)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
