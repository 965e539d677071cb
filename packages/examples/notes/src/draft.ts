import { z } from 'zod'

export const draftSchema = z.object({
  title: z
    .string('Give the note a title')
    .trim()
    .min(1, 'Give the note a title')
    .max(200, 'Keep the title to 200 characters'),
  body: z.string().max(20_000, 'Keep the text to 20,000 characters').default(''),
})

export type Draft = z.infer<typeof draftSchema>
