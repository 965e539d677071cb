/** Secrets by the name of whoever holds them. The name becomes the request's user. */
export type Secrets = Readonly<Record<string, string | undefined>>

/**
 * Whether two strings are equal, in a time that depends on the length of `given` alone. Unlike `===`,
 * it does not tell how much of a guess was right.
 */
export function safeEqual(given: string, expected: string): boolean {
  let difference = given.length ^ expected.length
  const length = expected.length || 1
  for (let index = 0; index < given.length; index++) {
    difference |= given.charCodeAt(index) ^ expected.charCodeAt(index % length)
  }
  return difference === 0
}

/** The names and secrets of an option. No message shows a secret. */
export function checkSecrets(
  owner: string,
  option: string,
  secrets: Secrets | undefined,
): [name: string, secret: string][] {
  const isRecord = typeof secrets === 'object' && secrets !== null && !Array.isArray(secrets)
  const entries = isRecord ? Object.entries(secrets) : []
  if (entries.length === 0) {
    throw new TypeError(`${owner}: give "verify", or "${option}" as { name: secret, … }`)
  }
  return entries.map(([name, secret]) => {
    if (typeof secret === 'string' && secret !== '') return [name, secret]
    throw new TypeError(
      `${owner}: "${option}" has no secret for "${name}"; give a string that is not empty`,
    )
  })
}

/** A function that gives the name of a token's holder. It compares with every token each time. */
export function tokenHolders(
  owner: string,
  option: string,
  secrets: Secrets | undefined,
): (token: string) => string | undefined {
  const entries = checkSecrets(owner, option, secrets)
  const holders = new Map<string, string>()
  for (const [name, secret] of entries) {
    if (!/^[!-~]+$/.test(secret)) {
      throw new TypeError(
        `${owner}: the secret of "${name}" cannot travel in a header; use ASCII with no space or line break`,
      )
    }
    const other = holders.get(secret)
    if (other !== undefined) {
      throw new TypeError(`${owner}: "${other}" and "${name}" share a secret; give each its own`)
    }
    holders.set(secret, name)
  }
  return (token) => {
    let holder: string | undefined
    for (const [name, secret] of entries) if (safeEqual(token, secret)) holder = name
    return holder
  }
}

/** The `verify` option, or else the one that `fromSecrets` makes of the fixed secrets. */
export function chooseVerify<Verify>(
  owner: string,
  verify: Verify | undefined,
  secrets: Secrets | undefined,
  fromSecrets: () => unknown,
): Verify {
  if (verify === undefined) return fromSecrets() as Verify
  if (secrets === undefined) return verify
  throw new TypeError(`${owner}: both "verify" and fixed secrets are given; keep one`)
}
