// The least that `node:http` can do for the same answer: no routing, no limits, no error handling.
import { createServer, type RequestListener, type ServerResponse } from 'node:http'
import { announce, asset, layerHeaders, workload } from '../speed/shared.ts'

const layers = workload === 'middleware' ? layerHeaders.flatMap((name) => [name, 'yes']) : []

function sendJson(res: ServerResponse, data: unknown): void {
  const body = JSON.stringify(data)
  res.writeHead(200, [
    'content-type',
    'application/json',
    ...layers,
    'content-length',
    String(Buffer.byteLength(body)),
  ])
  res.end(body)
}

const route: RequestListener = ({ url = '' }, res) =>
  sendJson(res, { id: url.slice(url.lastIndexOf('/') + 1), name: 'Tenon' })

const echo: RequestListener = (req, res) => {
  const chunks: Buffer[] = []
  req.on('data', (chunk: Buffer) => chunks.push(chunk))
  req.on('end', () => sendJson(res, JSON.parse(Buffer.concat(chunks).toString())))
}

const assetHeaders = ['content-type', 'text/javascript', 'content-length', String(asset.length)]
const buffer: RequestListener = (_, res) => void res.writeHead(200, assetHeaders).end(asset)

const listeners: Record<string, RequestListener> = {
  route,
  middleware: route,
  post: echo,
  static: buffer,
  cache: buffer,
}
announce(createServer(listeners[workload]))
