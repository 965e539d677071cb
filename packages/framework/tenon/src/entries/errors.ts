export * from '@tenon/errors'
