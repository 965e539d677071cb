export * from '@tenon/pipeline'
