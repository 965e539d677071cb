export * from '@tenon/test-client'
