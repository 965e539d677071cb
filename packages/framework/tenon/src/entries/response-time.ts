export * from '@tenon/response-time'
