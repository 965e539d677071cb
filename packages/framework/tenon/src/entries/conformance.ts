export * from '@tenon/conformance'
