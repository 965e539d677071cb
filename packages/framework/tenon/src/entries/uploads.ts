export * from '@tenon/uploads'
