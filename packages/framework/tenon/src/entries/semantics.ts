export * from '@tenon/semantics'
