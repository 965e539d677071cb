/** What a worker tells the primary. The key sets it apart from an app's own messages. */
export type Report =
  | { readonly tenon: 'ready'; readonly url: string; readonly port: number }
  | { readonly tenon: 'failed'; readonly message: string; readonly stack: string | undefined }
  | { readonly tenon: 'drained' }

/** What the primary tells a worker. It retires when another carries on, and stops when none does. */
export interface Order {
  readonly tenon: 'retire' | 'stop' | 'exit'
}
