export * from '@tenon/store-interface'
