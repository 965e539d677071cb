import { createRequest } from '@tenon/message'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { validate } from './index.ts'

const blank = (field, options = { coerce: true }) =>
  validate({ form: z.object({ field }) }, options).check(
    createRequest('/', {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: 'field=',
    }),
  )

test.each([
  ['number', z.int().optional(), {}],
  ['boolean', z.boolean().optional(), {}],
  ['choice', z.enum(['a', 'b']).optional(), {}],
  ['date', z.coerce.date().optional(), {}],
  ['ISO date', z.iso.date().optional(), {}],
  ['email address', z.email().optional(), {}],
  ['URL', z.url().optional(), {}],
  ['number with a default', z.int().default(20), { field: 20 }],
  ['nullable number', z.int().nullable(), { field: null }],
  ['text', z.string().optional(), { field: '' }],
  ['nullable text', z.string().nullable(), { field: '' }],
  ['choice that may be empty', z.email().or(z.literal('')), { field: '' }],
  ['value of any type', z.unknown(), { field: '' }],
])('a blank input for a %s', async (_, field, form) => {
  expect((await blank(field)).values).toStrictEqual({ form })
})

test('a blank input that is required is a bad field', async () => {
  expect((await blank(z.int('Give a number'))).errors).toEqual({ field: 'Give a number' })
})

test('without coerce, a blank input stays empty text', async () => {
  expect((await blank(z.email('Bad').optional(), {})).errors).toEqual({ field: 'Bad' })
})
