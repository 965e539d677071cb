/** A value as an error message shows it: text in quotes, with its line breaks escaped. */
export const quote: (value: unknown) => string = JSON.stringify
