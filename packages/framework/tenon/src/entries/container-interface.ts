export * from '@tenon/container-interface'
