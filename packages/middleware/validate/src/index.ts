export type { FieldErrors } from './field-errors.ts'
export type { Schemas } from './sources.ts'
export {
  type Checked,
  validate,
  type ValidateOptions,
  type Validator,
  type Values,
} from './validate.ts'
