export { csrf, type CsrfOptions } from './csrf.ts'
export { getCsrfField, getCsrfFieldName, getCsrfToken } from './helpers.ts'
