export * from '@tenon/message-interface'
