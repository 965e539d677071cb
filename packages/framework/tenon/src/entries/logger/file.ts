export * from '@tenon/logger/file'
