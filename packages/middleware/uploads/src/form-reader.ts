import { HttpError } from '@tenon/errors'
import type { RequestInterface } from '@tenon/message-interface'
import { DiskFile } from './disk-file.ts'
import { type Limits, maxBodySize } from './limits.ts'
import { bodyTooLarge, partEnd, readParts } from './parts.ts'
import type { TemporaryFolder } from './temporary-folder.ts'

/** Where the content of the current part goes. */
interface Sink {
  write(bytes: Buffer): Promise<void> | void
  end(): Promise<void> | void
}

export interface ReceivedForm {
  readonly form: FormData
  /** A multipart body of the text fields alone. */
  readonly fields: Buffer
}

const tooLarge = (message: string, data?: unknown): HttpError => new HttpError(413, message, data)

/** Reads one request's form: its text into memory, and its files into a folder. */
export class FormReader {
  readonly #request: RequestInterface
  readonly #boundary: string
  readonly #limits: Limits
  readonly #folder: TemporaryFolder
  readonly #form = new FormData()
  /** The text parts as they were sent, one character for each byte. */
  #text = ''
  #openFile: DiskFile | undefined
  readonly #seen = { files: 0, fileBytes: 0, fields: 0 }

  constructor(
    request: RequestInterface,
    boundary: string,
    limits: Limits,
    folder: TemporaryFolder,
  ) {
    this.#request = request
    this.#boundary = boundary
    this.#limits = limits
    this.#folder = folder
  }

  async read(): Promise<ReceivedForm> {
    // Refuses a bad boundary or a content coding before anything is read.
    await this.#parse('')
    const { body } = this.#request
    const maxSize = maxBodySize(this.#limits)
    if (Number(this.#request.headers.get('content-length')) > maxSize) throw bodyTooLarge(maxSize)
    let sink: Sink | undefined
    try {
      for await (const event of readParts(body, this.#boundary, maxSize)) {
        if (typeof event === 'string') sink = await this.#sinkFor(event)
        else await (event === partEnd ? sink!.end() : sink!.write(event))
      }
    } finally {
      await this.#openFile?.close()
    }
    return { form: this.#form, fields: this.#toBody(this.#text) }
  }

  #toBody(parts: string): Buffer {
    return Buffer.from(`${parts}--${this.#boundary}--\r\n`, 'latin1')
  }

  /** Lets the request decode a part, so that names, charsets and faults are as without this package. */
  async #parse(part: string): Promise<[string, string | File] | undefined> {
    const [entry] = await this.#request.withBody(this.#toBody(part)).form({ limit: Infinity })
    return entry
  }

  async #sinkFor(head: string): Promise<Sink> {
    const opening = `--${this.#boundary}\r\n${head}\r\n\r\n`
    // Two bytes of content, which are text in every charset.
    const [field, sample] =
      (/filename/i.test(head) && (await this.#parse(`${opening}xx\r\n`))) || []
    return typeof sample === 'object' ? this.#fileSink(field!, sample) : this.#fieldSink(opening)
  }

  #countField(): void {
    const { maxFields } = this.#limits
    if (++this.#seen.fields > maxFields)
      throw tooLarge(`The form has more than ${maxFields} fields`)
  }

  #fieldSink(opening: string): Sink {
    const { maxFieldsSize } = this.#limits
    let part = ''
    const append = (text: string): void => {
      part += text
      if (this.#text.length + part.length <= maxFieldsSize) return
      throw tooLarge(`The form's text is larger than the limit of ${maxFieldsSize} bytes`)
    }
    this.#countField()
    append(opening)
    return {
      write: (bytes) => append(bytes.toString('latin1')),
      end: async () => {
        append('\r\n')
        const [name, value] = (await this.#parse(part))!
        this.#form.append(name, value)
        this.#text += part
      },
    }
  }

  async #createFile(): Promise<DiskFile> {
    const { maxFiles } = this.#limits
    if (++this.#seen.files > maxFiles) throw tooLarge(`The form has more than ${maxFiles} files`)
    return (this.#openFile = await DiskFile.create(await this.#folder.nextPath()))
  }

  #fileSink(field: string, sample: File): Sink {
    const { maxFileSize, maxTotalSize } = this.#limits
    let file: DiskFile | undefined
    return {
      write: async (bytes) => {
        file ??= await this.#createFile()
        if (file.size + bytes.length > maxFileSize) {
          const fault = `larger than the limit of ${maxFileSize} bytes`
          const message = `The file ${JSON.stringify(sample.name)} is ${fault}`
          throw tooLarge(message, { [field]: `The file is ${fault}` })
        }
        if ((this.#seen.fileBytes += bytes.length) > maxTotalSize) {
          throw tooLarge(`The files together are larger than the limit of ${maxTotalSize} bytes`)
        }
        await file.write(bytes)
      },
      end: async () => {
        // With neither name nor content, it is a file input that was left empty.
        if (file === undefined && sample.name === '') return this.#countField()
        file ??= await this.#createFile()
        this.#form.append(field, await file.finish(sample))
      },
    }
  }
}
