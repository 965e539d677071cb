export * from '@tenon/error-handler'
