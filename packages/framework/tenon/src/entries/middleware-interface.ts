export * from '@tenon/middleware-interface'
