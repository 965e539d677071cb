import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'

export type NodeRequest = IncomingMessage | Http2ServerRequest
export type NodeResponse = ServerResponse | Http2ServerResponse

export const isHttp2Request = (req: NodeRequest): req is Http2ServerRequest =>
  req.httpVersionMajor === 2
export const isHttp2Response = (res: NodeResponse): res is Http2ServerResponse =>
  isHttp2Request(res.req)
