export * from '@tenon/view'
