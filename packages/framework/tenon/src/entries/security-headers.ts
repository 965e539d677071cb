export * from '@tenon/security-headers'
