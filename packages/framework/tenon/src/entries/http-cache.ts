export * from '@tenon/http-cache'
