export { csrf, type CsrfOptions } from './csrf.ts'
export { csrfField, csrfFieldName, getCsrfToken } from './helpers.ts'
