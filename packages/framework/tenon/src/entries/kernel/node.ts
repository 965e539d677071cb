export * from '@tenon/kernel/node'
