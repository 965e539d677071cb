export * from '@tenon/static-server'
