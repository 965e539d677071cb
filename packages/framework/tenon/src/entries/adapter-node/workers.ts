export * from '@tenon/adapter-node/workers'
