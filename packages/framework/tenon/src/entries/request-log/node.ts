export * from '@tenon/request-log/node'
