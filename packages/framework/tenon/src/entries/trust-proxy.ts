export * from '@tenon/trust-proxy'
