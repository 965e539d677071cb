export * from '@tenon/redis'
