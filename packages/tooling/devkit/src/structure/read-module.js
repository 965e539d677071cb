import { readFileSync } from 'node:fs'
import ts from 'typescript'

/**
 * @typedef {{ specifier: string, typeOnly: boolean, reExport: boolean }} Import
 * @typedef {{ imports: Import[], nodeGlobals: string[] }} Module
 */

const parsing = {
  languageVersion: ts.ScriptTarget.Latest,
  jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
}

const nodeOnlyGlobals = new Set(['Buffer', 'process', 'setImmediate', 'require', '__dirname'])

/** @type {(node: ts.Identifier) => boolean} */
const isReference = (node) =>
  ts.isShorthandPropertyAssignment(node.parent) ||
  !('name' in node.parent && node.parent.name === node)

/** @type {(file: string, text: string) => Module} */
const parseModule = (file, text) => {
  /** @type {Module} */
  const module = { imports: [], nodeGlobals: [] }
  /** @type {(node: ts.Node | undefined, typeOnly: boolean, reExport?: boolean) => void} */
  const add = (node, typeOnly, reExport = false) => {
    if (node && ts.isStringLiteralLike(node)) {
      module.imports.push({ specifier: node.text, typeOnly, reExport })
    }
  }
  /** @type {(node: ts.Node) => void} */
  const visit = (node) => {
    if (ts.isImportDeclaration(node)) {
      add(node.moduleSpecifier, node.importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword)
    } else if (ts.isExportDeclaration(node)) {
      add(node.moduleSpecifier, node.isTypeOnly, true)
    } else if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) {
      add(node.argument.literal, true)
    } else if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      add(node.arguments[0], false)
    } else if (ts.isIdentifier(node) && nodeOnlyGlobals.has(node.text) && isReference(node)) {
      module.nodeGlobals.push(node.text)
    }
    ts.forEachChild(node, visit)
  }
  visit(ts.createSourceFile(file, text, parsing, true))
  return module
}

/** @type {Map<string, { text: string, module: Module }>} Several checks ask about the same file. */
const known = new Map()

/**
 * What a source file imports, and which of Node's globals it uses.
 * @type {(file: string) => Module}
 */
export const readModule = (file) => {
  const text = readFileSync(file, 'utf8')
  const last = known.get(file)
  if (last?.text === text) return last.module
  const module = parseModule(file, text)
  known.set(file, { text, module })
  return module
}
