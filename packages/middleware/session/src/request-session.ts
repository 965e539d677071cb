import { judgeError, type SessionAttribute, type SessionSecret } from '@tenon/message/middleware'
import type {
  ContextInterface,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import { Draft } from './draft.ts'
import { idReplaced, tooLate } from './failures.ts'
import type { Stored } from './record.ts'
import { type Found, isStored } from './records.ts'
import { type CookieChange, save, type Storage, unlock } from './save.ts'
import type { SessionCookie } from './session-cookie.ts'
import type { SignedId } from './signer.ts'

/** For so long after a new id was made, a request with the old one may have crossed it on the wire. */
const crossingMs = 10_000

interface Opened {
  readonly draft: Draft
  readonly held: Stored | undefined
  /** Whether a parallel request has replaced the id. This one must then leave the cookie alone. */
  readonly isOvertaken: boolean
  closing?: Promise<void>
}

const arrivalOf = ({ startedAt }: ContextInterface): number =>
  Date.now() - (performance.now() - startedAt)

const closed = (): Error =>
  new Error('The session is closed; call getSession(request) again to change it')
const readOnly = (): Error =>
  new Error('readSession() gives a session to read; call getSession(request) to change it')

/** The session of one request. It does nothing until it is asked for. */
export class RequestSession implements SessionAttribute {
  readonly cookie: SessionCookie
  /** Whether the response may depend on the session. */
  isUsed = false
  /** Whether the response is on its way. */
  isOver = false
  readonly #request: RequestInterface
  readonly #storage: Storage
  #signedId: Promise<SignedId | undefined> | undefined
  #viewing: Promise<Draft> | undefined
  #opening: Promise<Opened> | undefined
  /** The last `close`. It stays if it failed, so that the request fails too. */
  #saving: Promise<void> | undefined
  #change: CookieChange
  /** The client's session as it was, once a save has replaced its id. */
  #retired: Stored | undefined

  constructor(request: RequestInterface, storage: Storage, cookie: SessionCookie) {
    this.#request = request
    this.#storage = storage
    this.cookie = cookie
  }

  async open(): Promise<Draft> {
    this.#use()
    this.#opening ??= this.#lock(this.#viewing !== undefined)
    this.#viewing = undefined
    return (await this.#opening).draft
  }

  async read(): Promise<Draft> {
    if (this.#opening !== undefined) return (await this.#opening).draft
    if (this.#viewing === undefined) this.#use()
    return (this.#viewing ??= this.#view())
  }

  async secret(): Promise<SessionSecret> {
    const seen = await this.read()
    // What is not stored has no lock, so opening it makes nobody wait.
    const draft = seen.isWanted ? seen : await this.open()
    return { value: draft.identity.secret, isNew: !draft.isWanted, keep: () => draft.keep() }
  }

  /** Saves, and gives the response the cookie that it needs. */
  async finish(response: ResponseInterface): Promise<ResponseInterface> {
    this.isOver = true
    // The handler has seen a failure to open, and has chosen to answer without the session.
    const opened = await this.#opening?.catch(() => undefined)
    await (opened ? this.#close(opened) : this.#saving)
    const change = this.#change ?? (await this.#needsNewSignature().catch(() => undefined))
    if (change === undefined) return response
    if (change === 'removed') return this.cookie.remove(this.#request, response)
    const endsAt = change.createdAt + this.#storage.limits.absoluteMs
    return this.cookie.write(this.#request, response, change.id, endsAt)
  }

  /** Ends a request that threw. No cookie can reach the client, so nothing that needs one is saved. */
  async fail(thrown: unknown): Promise<void> {
    this.isOver = true
    const opened = await this.#opening?.catch(() => undefined)
    if (opened === undefined || opened.closing !== undefined) return
    const { draft, held } = opened
    const isRefusal = judgeError(thrown, this.#request).status < 500
    if (draft.fate === 'destroyed') draft.destroy()
    if (held && (draft.fate === 'destroyed' || (draft.fate === 'kept' && isRefusal))) {
      return this.#close(opened)
    }
    draft.sealedBy = tooLate
    await (opened.closing = unlock(this.#storage, held))
  }

  /** For a request that fails after `regenerate` and `close`: its client never gets the new cookie. */
  async restoreOldId(): Promise<void> {
    await this.#saving?.catch(() => {})
    if (this.#retired !== undefined) await this.#storage.records.restore(this.#retired)
  }

  #use(): void {
    if (this.isOver) throw tooLate()
    this.isUsed = true
  }

  async #currentId(): Promise<string | undefined> {
    await this.#saving
    if (this.#change !== undefined) return this.#change === 'removed' ? undefined : this.#change.id
    return (await (this.#signedId ??= this.cookie.read(this.#request)))?.id
  }

  async #view(): Promise<Draft> {
    const { records } = this.#storage
    const id = await this.#currentId()
    const found = id === undefined ? undefined : await records.find(id)
    if (isStored(found)) await records.touch(found)
    const draft = new Draft(isStored(found) ? found : undefined, () => Promise.resolve())
    draft.sealedBy = readOnly
    return draft
  }

  async #lock(wasRead: boolean): Promise<Opened> {
    const { context } = this.#request
    const id = await this.#currentId()
    const found: Found =
      id === undefined ? id : await this.#storage.locks.acquire(id, context, wasRead)
    const held = isStored(found) ? found : undefined
    const opened: Opened = {
      draft: new Draft(held, () => this.#close(opened)),
      held,
      isOvertaken:
        !!found && !isStored(found) && arrivalOf(context) < found.replacedAt + crossingMs,
    }
    return opened
  }

  #close(opened: Opened): Promise<void> {
    if (opened.closing !== undefined) return opened.closing
    opened.draft.sealedBy = this.isOver ? tooLate : closed
    this.#opening = undefined
    this.#saving = opened.closing = this.#save(opened)
    // `finish` reports the failure of a `close` that nobody awaited.
    opened.closing.catch(() => {})
    return opened.closing
  }

  async #save({ draft, held, isOvertaken }: Opened): Promise<void> {
    if (isOvertaken) {
      if (draft.isEmpty && draft.fate === 'kept') return
      throw idReplaced()
    }
    if (draft.fate === 'destroyed') this.#retired = undefined
    const change = await save(this.#storage, draft, held)
    if (draft.fate === 'replaced' && this.#change === undefined) this.#retired = held
    this.#change = change ?? this.#change
  }

  async #needsNewSignature(): Promise<CookieChange> {
    const signed = await this.#signedId
    if (!signed?.hasOldSignature) return undefined
    // Looked up again, so that a slow request does not bring back an id that was replaced meanwhile.
    const found = await this.#storage.records.find(signed.id)
    return isStored(found) ? { ...found.record, id: signed.id } : undefined
  }
}
