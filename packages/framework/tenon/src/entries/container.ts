export * from '@tenon/container'
