export * from '@tenon/validate'
