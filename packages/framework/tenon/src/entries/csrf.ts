export * from '@tenon/csrf'
