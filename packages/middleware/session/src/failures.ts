import { ConflictError, HttpError } from '@tenon/errors'

const headers = { 'retry-after': '1' }

export const storeFailed = (cause: unknown): HttpError =>
  new HttpError(503, 'The session store is unavailable; try again', undefined, { cause, headers })

export const stillLocked = (waitMs: number): HttpError =>
  new HttpError(503, 'The session is busy with another request; try again', undefined, {
    cause: new Error(
      `The session's lock was not free within ${waitMs} ms; call session.close() before slow work, or use readSession()`,
    ),
    headers,
  })

export const lockLost = (leaseMs: number): HttpError =>
  new ConflictError('The session changed or ended during this request; try again', undefined, {
    cause: new Error(
      `The session expired, or its lock was held for over ${leaseMs} ms and taken; call session.close() before slow work, or raise "lockLeaseMs"`,
    ),
  })

export const idReplaced = (): HttpError =>
  new ConflictError('Another request has just given this session a new id; try again')

export const tooLate = (): Error =>
  new Error(
    'The session cannot be opened or changed once the response is on its way; do that before the handler returns',
  )
