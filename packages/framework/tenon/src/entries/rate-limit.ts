export * from '@tenon/rate-limit'
