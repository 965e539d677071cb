export * from '@tenon/logger-interface'
