export * from '@tenon/router'
