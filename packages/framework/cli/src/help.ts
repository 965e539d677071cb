import type { CommandEntry, CommandTable, Flags } from './command.ts'

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n')
}

function flagRows(flags: Flags): string {
  return columns(
    Object.entries(flags).map(([name, { short, value, description }]) => [
      `${short ? `-${short},` : '   '} --${name}${value ? ` ${value}` : ''}`,
      description,
    ]),
  )
}

export function usageOf(name: string, { operands }: CommandEntry): string {
  return ['tenon', name, ...operands].join(' ')
}

export function generalHelp(table: CommandTable, flags: Flags): string {
  const commands = columns(
    Object.entries(table).map(([name, entry]) => [usageOf(name, entry), entry.summary]),
  )
  const more = 'For the flags of a command, run "tenon COMMAND --help".'
  return `Usage: tenon COMMAND [flags]\n\nCommands:\n${commands}\n\nFlags:\n${flagRows(flags)}\n\n${more}`
}

export function commandHelp(name: string, entry: CommandEntry, flags: Flags): string {
  return `Usage: ${usageOf(name, entry)} [flags]\n\n${entry.summary}\n\nFlags:\n${flagRows(flags)}`
}
