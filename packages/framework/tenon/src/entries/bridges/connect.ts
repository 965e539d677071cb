export * from '@tenon/bridges/connect'
