export * from '@tenon/app'
