export * from '@tenon/http-cache-store/file'
