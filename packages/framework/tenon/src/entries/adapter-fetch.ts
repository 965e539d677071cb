export * from '@tenon/adapter-fetch'
