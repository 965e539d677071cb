export * from '@tenon/cors'
