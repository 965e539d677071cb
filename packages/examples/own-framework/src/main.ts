import { createLibrary } from './library.ts'

const server = await createLibrary().listen(Number(process.env['PORT'] || 3000))
console.log(`The library is at ${server.url}/books`)
