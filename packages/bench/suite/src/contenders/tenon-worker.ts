import { toFetchHandler } from '@tenon/adapter-fetch'
import { createApp } from '@tenon/app'

export default { fetch: toFetchHandler(createApp().get('/users/:id', (_, { id }) => ({ id }))) }
