export * from '@tenon/conformance/node'
