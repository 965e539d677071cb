import { badRequest } from '../bad-request.ts'
import { nodeModule, runsOn, runtime } from '../runtime.ts'
import type { Bytes } from './bytes.ts'

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>
export type Format = 'gzip' | 'deflate' | 'br'

/** The makers in `node:zlib`, by the formats' names for `DecompressionStream`. */
const makers = {
  gzip: 'createGunzip',
  deflate: 'createInflate',
  'deflate-raw': 'createInflateRaw',
  brotli: 'createBrotliDecompress',
}

/** Settles later than a read of the output of this write. In workerd, a read takes a turn of the loop. */
async function settled(writing: Promise<void>): Promise<undefined> {
  await writing
  if (!runtime.Deno) await new Promise((resolve) => setTimeout(resolve))
}

/** For what expands all that it is given at once: gzip grows a thousandfold, and Brotli a millionfold. */
async function* inSips(chunks: Chunks, format: string): Chunks {
  const size = format === 'brotli' ? 32 : 4096
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += size) yield chunk.subarray(at, at + size)
  }
}

/** A web stream need not wait for its reader, so it gets more only when its output has been taken. */
async function* throughWebStream(chunks: Chunks, format: string): Chunks {
  const { readable, writable } = new DecompressionStream(format as 'gzip')
  const reader = readable.getReader()
  const writer = writable.getWriter()
  let reading = reader.read()
  async function* output(writing?: Promise<void>): Chunks {
    for (; ; reading = reader.read()) {
      const step = await (writing ? Promise.race([reading, settled(writing)]) : reading)
      if (!step || step.done) return
      yield step.value
    }
  }
  try {
    for await (const sip of inSips(chunks, format)) yield* output(writer.write(sip as Bytes))
    const closing = writer.close()
    yield* output(closing)
    yield* output()
    await closing
  } finally {
    reader.cancel().catch(() => {})
  }
}

function expand(chunks: Chunks, format: keyof typeof makers): Chunks {
  // zlib is faster, and Node 20's only Brotli. Deno's takes Brotli that is cut short for whole.
  const zlib = !(runtime.Deno && format === 'brotli') && nodeModule('node:zlib')
  if (!zlib) return throughWebStream(chunks, format)
  // In workerd, zlib does not wait for its reader either.
  const input = runsOn('Cloudflare') ? inSips(chunks, format) : chunks
  // A failure also reaches whoever reads the last stream.
  return nodeModule('node:stream')!['pipeline']!(input, zlib[makers[format]]!(), () => {})
}

/** Undoes one content coding, no faster than it is read. Damaged data is a 400, and no data is none. */
export async function* decompress(chunks: Chunks, format: Format): Chunks {
  let failure: { error: unknown } | undefined
  let first: Uint8Array | undefined
  // It gives the first chunk twice: to be looked at, and then to be expanded.
  const source = (async function* () {
    try {
      for await (const chunk of chunks) {
        if (chunk.length === 0) continue
        if (!first) yield (first = chunk)
        yield chunk
      }
    } catch (error) {
      failure = { error }
      throw error
    }
  })()
  try {
    await source.next()
    if (!first) return
    // Some clients send deflate without the zlib wrapper, whose first byte ends in 8.
    const isRaw = format === 'deflate' && first[0]! % 16 !== 8
    yield* expand(source, isRaw ? 'deflate-raw' : format === 'br' ? 'brotli' : format)
  } catch (cause) {
    if (failure) throw failure.error
    const message = `The body is not valid ${format}, which its Content-Encoding states`
    throw badRequest(message, { cause })
  }
}
