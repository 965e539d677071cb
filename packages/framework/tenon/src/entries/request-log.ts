export * from '@tenon/request-log'
