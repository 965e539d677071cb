import { type ParameterizedValue, parseParameterized, splitList } from './field-value.ts'

interface Preference extends ParameterizedValue {
  readonly quality: number
}

/** How closely a preference fits an offer: higher is closer, and 0 is not at all. */
type Fit = (preference: Preference, offer: ParameterizedValue) => number

const parsePreferences = (header: string | null | undefined): Preference[] =>
  splitList(header).map((member) => {
    const { value, parameters } = parseParameterized(member)
    const quality = parseFloat(parameters.get('q') ?? '1')
    return { value, parameters, quality: quality >= 0 ? Math.min(quality, 1) : 1 }
  })

/** The best offer by quality, then by how closely it was asked for, then by the offers' order. */
function choose<Offer extends string>(
  preferences: readonly Preference[],
  offers: readonly Offer[],
  fitOf: Fit,
): Offer | undefined {
  let best: Offer | undefined
  let bestQuality = 0
  let bestFit = Infinity
  for (const offer of offers) {
    const parsed = parseParameterized(offer)
    // The preference that fits the offer most closely gives it its quality.
    let quality = 0
    let closest = 0
    for (const preference of preferences) {
      const fit = fitOf(preference, parsed)
      if (fit === 0 || fit < closest) continue
      quality = Math.max(preference.quality, fit === closest ? quality : 0)
      closest = fit
    }
    if (quality > bestQuality || (quality === bestQuality && closest > bestFit)) {
      best = offer
      bestQuality = quality
      bestFit = closest
    }
  }
  return best
}

const typeFit: Fit = ({ value, parameters }, offer) => {
  let matchingParameters = 0
  for (const [name, wanted] of parameters) {
    // One that the offer does not state is no obstacle: clients ask for JSON with a charset.
    const offered = offer.parameters.get(name)
    if (offered === undefined) continue
    if (offered.toLowerCase() !== wanted.toLowerCase()) return 0
    matchingParameters++
  }
  if (value === offer.value) return 3 + matchingParameters
  if (value === '*/*' || value === '*') return 1
  return value.endsWith('/*') && offer.value.startsWith(value.slice(0, -1)) ? 2 : 0
}

const encodingFit: Fit = ({ value }, offer) => {
  if (value === offer.value || (value === 'x-gzip' && offer.value === 'gzip')) return 2
  return value === '*' ? 1 : 0
}

const languageFit: Fit = ({ value }, offer) => {
  if (value === offer.value) return 4
  if (offer.value.startsWith(`${value}-`)) return 3
  if (value.startsWith(`${offer.value}-`)) return 2
  return value === '*' ? 1 : 0
}

/**
 * The media type to answer with, or `undefined` if the client takes none of them. Without an
 * `Accept` header, and among equals, the first offer wins.
 *
 * @example
 * ```ts
 * negotiateType('text/html, application/*;q=0.8', ['application/json', 'text/html']) // 'text/html'
 * ```
 */
export function negotiateType<const Offer extends string>(
  accept: string | null | undefined,
  offers: readonly Offer[],
): Offer | undefined {
  const preferences = parsePreferences(accept)
  return preferences.length === 0 ? offers[0] : choose(preferences, offers, typeFit)
}

/**
 * The content coding to answer with. Offer `identity` for no coding: it is the last resort unless
 * the client rules it out, and the only choice without an `Accept-Encoding` header.
 */
export function negotiateEncoding<const Offer extends string>(
  acceptEncoding: string | null | undefined,
  offers: readonly Offer[],
): Offer | undefined {
  const preferences = parsePreferences(acceptEncoding)
  if (!preferences.some(({ value }) => value === 'identity' || value === '*')) {
    preferences.push({ value: 'identity', parameters: new Map(), quality: Number.MIN_VALUE })
  }
  return choose(preferences, offers, encodingFit)
}

/**
 * The language to answer in. A wish for `en` takes `en-GB`, and one for `en-GB` settles for `en`.
 * Without an `Accept-Language` header the first offer wins.
 */
export function negotiateLanguage<const Offer extends string>(
  acceptLanguage: string | null | undefined,
  offers: readonly Offer[],
): Offer | undefined {
  const preferences = parsePreferences(acceptLanguage)
  return preferences.length === 0 ? offers[0] : choose(preferences, offers, languageFit)
}
