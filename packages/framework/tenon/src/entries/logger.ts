export * from '@tenon/logger'
