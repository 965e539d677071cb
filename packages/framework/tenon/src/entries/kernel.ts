export * from '@tenon/kernel'
