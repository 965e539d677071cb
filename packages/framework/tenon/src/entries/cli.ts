export * from '@tenon/cli'
