// Engines differ in whether they say where JSON.parse failed, and Node 20 often does not.

const space = /[ \t\n\r]*/y
const literal = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const stringPiece = /[ !#-[\]-\uffff]+|\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y
const stringEnd = /"/y

/** The offset at which `text` stops being JSON. Its length, if it ends too early or is valid. */
export function findJsonFault(text: string): number {
  let offset = 0
  const closers: string[] = []

  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = offset
    const isFound = pattern.test(text)
    if (isFound) offset = pattern.lastIndex
    return isFound
  }
  const takeMark = (mark: string | undefined): boolean => {
    take(space)
    if (!mark || text[offset] !== mark) return false
    offset++
    return true
  }
  const takeRestOfString = (): boolean => {
    while (take(stringPiece));
    return take(stringEnd)
  }

  for (;;) {
    if (closers.at(-1) === '}' && !(takeMark('"') && takeRestOfString() && takeMark(':'))) break
    const closer = takeMark('{') ? '}' : takeMark('[') && ']'
    if (!closer) {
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
