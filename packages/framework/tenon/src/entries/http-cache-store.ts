export * from '@tenon/http-cache-store'
