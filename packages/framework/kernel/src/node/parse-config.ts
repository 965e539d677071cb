import { type Document, isScalar, Lexer, parseDocument, Parser, visit, type YAMLError } from 'yaml'

const maxDepth = 64
const maxAliases = 100

// Every YAML value stays text until its setting says what it is, so that 1.10 and 007 survive.
// JSON is YAML too, and that parser tells where a fault is.
const schemas = {
  json: { schema: 'json' },
  yaml: { schema: 'failsafe', customTags: ['null' as const], merge: true },
}

export type ConfigFormat = keyof typeof schemas

/** What is wrong with a text, and how many characters into it. */
export class TextFault extends Error {
  readonly offset: number

  constructor(offset: number, message: string) {
    super(message)
    this.offset = offset
  }
}

/** The library builds a document by recursion, and V8 can abort where that fills the stack. */
function checkDepth(text: string): void {
  const parser = new Parser()
  for (const lexeme of new Lexer().lex(text)) {
    const { offset } = parser
    Array.from(parser.next(lexeme))
    if (parser.stack.filter((token) => 'items' in token).length > maxDepth) {
      throw new TextFault(offset, `More than ${maxDepth} levels are open; close the brackets`)
    }
  }
}

/** The library's own check of keys, and its look-up of aliases, take quadratic time. */
function checkKeysAndAliases(document: Document): void {
  let aliases = 0
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>()
      for (const { key } of items) {
        if (!isScalar(key)) continue
        if (seen.has(key.value)) {
          throw new TextFault(key.range![0], `The key "${key.source}" is repeated; keep one`)
        }
        seen.add(key.value)
      }
    },
    Alias(_, { range }) {
      if (++aliases <= maxAliases) return
      throw new TextFault(
        range![0],
        `There are more than ${maxAliases} aliases; write the value out`,
      )
    },
  })
}

/** The parser's words, except for the common faults that it describes as something else. */
function explain({ code, message, pos: [offset] }: YAMLError, text: string): string {
  const line = text.slice(text.slice(0, offset).lastIndexOf('\n') + 1).split('\n', 1)[0]!
  if (code === 'MULTIPLE_DOCS') return 'A second document begins; remove the "---"'
  if (/^\s*\/[/*]/.test(line)) return 'JSON has no comments, and those of YAML start with "#"'
  if (line.startsWith('```')) return 'This is a Markdown fence; remove it'
  if (/(?:^ *|:)\u00A0/.test(line)) return 'There is a no-break space; type a plain one'
  return message.startsWith('Unresolved plain scalar')
    ? 'This is no JSON value; put a key or a text in straight double quotes'
    : message
}

/** The data in a text. Throws a `TextFault` where the place of a fault is known. */
export function parseConfig(text: string, format: ConfigFormat): unknown {
  checkDepth(text)
  const document = parseDocument(text, {
    ...schemas[format],
    uniqueKeys: false,
    prettyErrors: false,
    // Or a placeholder such as {{ title }} prints a warning beside the error that it gets.
    logLevel: 'error',
  })
  const fault = document.errors[0] ?? document.warnings[0]
  if (fault !== undefined) throw new TextFault(fault.pos[0], explain(fault, text))
  checkKeysAndAliases(document)
  // This bounds aliases within aliases. It counts the anchor too.
  return document.toJS({ maxAliasCount: maxAliases + 1 })
}
