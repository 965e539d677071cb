export * from '@tenon/proxy'
