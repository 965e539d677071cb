export * from '@tenon/auth'
