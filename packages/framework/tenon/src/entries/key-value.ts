export * from '@tenon/key-value'
