const loneSurrogates = /\p{Surrogate}/gu

/** `encodeURIComponent`, except that half an emoji becomes U+FFFD and does not throw. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text.replaceAll(loneSurrogates, '\uFFFD'))
}
