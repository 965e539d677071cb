export * from '@tenon/bridges/fastify'
