import { createServer } from 'node:http'
import sirv from 'sirv'
import { announce, folder } from '../dist/speed/shared.js'

announce(createServer(sirv(folder, { etag: true, maxAge: 0 })))
