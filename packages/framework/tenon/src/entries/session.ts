export * from '@tenon/session'
