export * from '@tenon/message'
