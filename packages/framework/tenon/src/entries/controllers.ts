export * from '@tenon/controllers'
