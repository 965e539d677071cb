export * from '@tenon/key-value/file'
