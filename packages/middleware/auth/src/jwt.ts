/**
 * Authentication by JSON Web Token. It is an entry point of its own, so that only its users load `jose`.
 *
 * @module
 */
export { jwtAuth } from './jwt/jwt-auth.ts'
export type { JwtAlgorithm, JwtAuthOptions, JwtClaims } from './jwt/options.ts'
export { signJwt, type SignJwtOptions } from './jwt/sign-jwt.ts'
