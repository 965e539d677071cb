export * from '@tenon/compress'
