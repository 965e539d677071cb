export * from '@tenon/fingers-crossed'
