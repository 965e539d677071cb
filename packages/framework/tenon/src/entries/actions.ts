export * from '@tenon/actions'
