const longest = 300

function render(value: unknown, depth: number): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'function') return 'a function'
  if (typeof value !== 'object' || value === null) return String(value)
  if (value instanceof Error) return `${value.name}: ${value.message}`
  if (value instanceof Promise) return 'a promise'
  if (value instanceof Uint8Array) return `${value.length} bytes <${value.slice(0, 16).join(' ')}>`
  if (depth > 4) return '…'
  if (Array.isArray(value)) return `[${value.map((item) => render(item, depth + 1)).join(', ')}]`
  const members = Object.entries(value).map(([key, item]) => `${key}: ${render(item, depth + 1)}`)
  const kind = (value as { constructor?: { name?: string } }).constructor?.name ?? 'Object'
  const braces = members.length === 0 ? '{}' : `{ ${members.join(', ')} }`
  return kind === 'Object' ? braces : `${kind} ${braces}`
}

/** Any value, short enough for a failure's message. */
export function show(value: unknown): string {
  const text = render(value, 0)
  return text.length > longest ? `${text.slice(0, longest)}… (${text.length} characters)` : text
}
