export * from '@tenon/bridges'
