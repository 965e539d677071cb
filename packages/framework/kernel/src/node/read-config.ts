import { extname } from 'node:path'
import { checkOptions } from '@tenon/errors'
import { LineCounter, parseDocument, type YAMLError } from 'yaml'
import { type ConfigInput, sourceKey } from '../config/types.ts'
import { messageOf } from '../module.ts'
import { readText, toPath } from './files.ts'

/** Options of {@link readConfig}. */
export interface ReadConfigOptions {
  /** Takes a missing file for an empty one. Default `false`. */
  readonly optional?: boolean | undefined
}

// Every YAML value stays text until its setting says what it is, so that 1.10 and 007 survive.
// JSON is YAML too, and that parser tells where a fault is and refuses a repeated key.
const yaml = { schema: 'failsafe', customTags: ['null' as const], merge: true }
const formats = new Map<string, Parameters<typeof parseDocument>[1]>([
  ['.json', { schema: 'json' }],
  ['.yaml', yaml],
  ['.yml', yaml],
])

/** The parser's words, except for the common faults that it describes as something else. */
function explain({ code, message }: YAMLError, line: string): string {
  if (code === 'MULTIPLE_DOCS') return 'A second document begins; remove the "---"'
  if (/^\s*\/[/*]/.test(line)) return 'JSON has no comments, and those of YAML start with "#"'
  if (line.startsWith('```')) return 'This is a Markdown fence; remove it'
  return /(?:^ *|:)\u00A0/.test(line) ? 'There is a no-break space; type a plain one' : message
}

/**
 * The content of a JSON or YAML file, for the `config` of `createKernel`, which checks it.
 *
 * @example
 * ```ts
 * const config = [await readConfig('tenon.yaml'), await readConfig('local.yaml', { optional: true })]
 * ```
 */
export async function readConfig(
  file: string | URL,
  options: ReadConfigOptions = {},
): Promise<ConfigInput> {
  checkOptions('readConfig', options, { optional: 'boolean' })
  const path = toPath(file)
  const format = formats.get(extname(path).toLowerCase())
  if (format === undefined)
    throw new Error(`Cannot tell the format of ${path}; end its name in .json, .yaml or .yml`)
  const text = await readText(path)
  if (text === undefined && !options.optional) {
    throw new Error(`There is no file ${path}; create it, or pass { optional: true }`)
  }

  const lineCounter = new LineCounter()
  const document = parseDocument(text ?? '', { ...format, lineCounter, prettyErrors: false })
  const [fault] = [...document.errors, ...document.warnings]
  if (fault !== undefined) {
    const { line, col } = lineCounter.linePos(fault.pos[0])
    const reason = explain(fault, text!.split('\n')[line - 1] ?? '')
    throw new SyntaxError(`${path}, line ${line}, column ${col}: ${reason}`)
  }
  let content: unknown
  try {
    content = document.toJS({ maxAliasCount: 100 }) ?? {}
  } catch (cause) {
    throw new SyntaxError(`${path}: ${messageOf(cause)}`, { cause })
  }
  if (typeof content !== 'object' || Array.isArray(content)) {
    throw new TypeError(`${path} must hold keys with values, such as "isDevelopment": true`)
  }
  return Object.defineProperty(content as ConfigInput, sourceKey, { value: path })
}
