/** The values of a session whose type was not given. */
export type SessionData = Record<string, unknown>

/** What `get` gives with a fallback. A value of unknown type is taken to be of the fallback's. */
export type ValueOrFallback<Value, Fallback> = unknown extends Value
  ? Fallback extends string
    ? string
    : Fallback extends number
      ? number
      : Fallback extends boolean
        ? boolean
        : Fallback extends null | undefined
          ? unknown
          : Fallback
  : Exclude<Value, undefined> | Fallback

/** A session to read. Every method throws a `TypeError` for an empty key. */
export interface ReadonlySession<Data extends object = SessionData> {
  /** The session's id. Without the signature that the cookie adds, it lets nobody in. */
  readonly id: string

  /** The value, or `undefined`. */
  get<Key extends keyof Data & string>(key: Key): Data[Key] | undefined
  /** The value, or `fallback` if there is none. */
  get<Key extends keyof Data & string, Fallback extends Data[Key] | null | undefined>(
    key: Key,
    fallback: Fallback,
  ): ValueOrFallback<Data[Key], Fallback>

  /** Whether there is a value, even `null`. */
  has(key: keyof Data & string): boolean

  /** Whether a flash message waits. It stays. */
  hasFlash(key: string): boolean
}

/** A session to read and change. Changes are saved before the response goes out, or by `close`. */
export interface Session<Data extends object = SessionData> extends ReadonlySession<Data> {
  /** Sets a value; `undefined` removes it. Throws for what JSON would not give back, like a `Date`. */
  set<Key extends keyof Data & string>(key: Key, value: Data[Key]): void

  /** Removes a value. */
  remove(key: keyof Data & string): void

  /** Leaves a message, which waits until `getFlash` takes it. Its keys are apart from `set`'s. */
  flash(key: string, value: unknown): void

  /** Reads and removes a flash message. */
  getFlash(key: string): unknown
  /** Reads and removes a flash message, or gives `fallback` if there is none. */
  getFlash<Fallback>(key: string, fallback: Fallback): ValueOrFallback<unknown, Fallback>

  /**
   * Moves the values to a new id, with a new lifetime and new CSRF tokens. Call it at every login.
   * With `deleteOld` false, the old id keeps working, with the values it had before this request.
   */
  regenerate(deleteOld?: boolean): void

  /** Ends the session and deletes its cookie. Whatever is set afterwards starts a new one. */
  destroy(): void

  /** Saves now and releases the lock. The values stay readable; `getSession` opens it again. */
  close(): Promise<void>
}
