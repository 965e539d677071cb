export * from '@tenon/bridges/koa'
