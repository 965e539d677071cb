export * from '@tenon/bridges/hono'
