import { basename, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { defineCommand } from '../command.ts'
import { readPackage } from '../new-project/installed-packages.ts'
import { projectFiles } from '../new-project/project-files.ts'
import { vendorTenon } from '../new-project/vendor.ts'
import { writeProject } from '../new-project/write-project.ts'
import { print } from '../terminal.ts'

/** A path as one word of a command line, and as no flag. */
function quoted(path: string): string {
  const word = path.startsWith('-') ? `./${path}` : path
  if (/^[\p{L}\p{M}\p{N}_./-]+$/u.test(word)) return word
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`
}

export const command = defineCommand({
  flags: {},
  async run([given]) {
    const folder = resolve(given!)
    const cli = readPackage(fileURLToPath(new URL('../..', import.meta.url)))
    const files = projectFiles(
      join(cli.folder, 'template'),
      basename(folder),
      await vendorTenon(cli),
    )
    const kept = writeProject(folder, files)

    print(`Made a project in ${folder}.`)
    if (kept.length > 0) print(`Kept your own ${kept.join(', ')}.`)
    if (kept.some((path) => path.endsWith('ignore'))) {
      print('See that node_modules, dist and .env are ignored, and that vendor/*.tgz is not.')
    }
    print('Next:\n')
    if (folder !== process.cwd()) print(`  cd ${quoted(given!)}`)
    print('  npm install\n  npm run dev')
  },
})
