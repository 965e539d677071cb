const loneSurrogates = /\p{Surrogate}/gu

/** `encodeURIComponent`, except that half an emoji becomes U+FFFD and does not throw. */
export const percentEncode = (text: string): string =>
  encodeURIComponent(text.replaceAll(loneSurrogates, '\uFFFD'))
