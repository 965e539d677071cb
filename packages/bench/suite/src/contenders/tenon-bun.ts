import { toFetchHandler } from '@tenon/adapter-fetch'
import { serveOnBun } from '../speed/shared.ts'
import { app } from './tenon-app.ts'

serveOnBun(toFetchHandler(app))
