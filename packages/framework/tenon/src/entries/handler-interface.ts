export * from '@tenon/handler-interface'
