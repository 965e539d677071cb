export * from '@tenon/adapter-node'
