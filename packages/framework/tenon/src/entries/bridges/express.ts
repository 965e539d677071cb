export * from '@tenon/bridges/express'
