// Engines differ in whether they say where JSON.parse failed, and Node 20 often does not.

const space = /[ \t\n\r]*/y
const literal = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const plainCharacters = /[ !#-[\]-\uffff]*/y
const escape = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y

/** The offset at which `text` stops being JSON. Its length, if it ends too early or is valid. */
export function findJsonFault(text: string): number {
  let offset = 0
  const closers: string[] = []

  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = offset
    if (!pattern.test(text)) return false
    offset = pattern.lastIndex
    return true
  }
  const takeMark = (mark: string | undefined): boolean => {
    take(space)
    if (mark === undefined || text[offset] !== mark) return false
    offset++
    return true
  }
  const takeRestOfString = (): boolean => {
    do take(plainCharacters)
    while (take(escape))
    return text[offset] === '"' && takeMark('"')
  }

  for (;;) {
    if (closers.at(-1) === '}' && !(takeMark('"') && takeRestOfString() && takeMark(':'))) break
    const closer = takeMark('{') ? '}' : takeMark('[') ? ']' : undefined
    if (closer === undefined) {
      if (!(takeMark('"') ? takeRestOfString() : take(literal))) break
    } else if (!takeMark(closer)) {
      closers.push(closer)
      continue
    }
    while (takeMark(closers.at(-1))) closers.pop()
    if (closers.length === 0 || !takeMark(',')) break
  }
  return offset
}
