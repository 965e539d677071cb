import { join } from 'node:path'
import { findInside, leadsToHidden } from '../file/paths.ts'
import { isPageType, mediaTypeOf } from '../response/media-type.ts'
import { withoutSiblingEnding } from '../response/resource.ts'
import type { Candidate } from './candidates.ts'
import type { Site } from './site.ts'

/**
 * The candidate's real path, if it exists and may be served. Judging by the real path leaves no
 * second spelling, by link or by letter case, for what is withheld.
 */
export async function findFile(
  { root, map, withheld }: Site,
  { file, chosenBy }: Candidate,
): Promise<string | undefined> {
  const real = await findInside(root, join(root, file))
  if (real === undefined || chosenBy === 'option') return real
  const original = withoutSiblingEnding(real)
  if (withheld.has(real) || withheld.has(original)) return undefined
  if (chosenBy === 'map') return real

  if (map?.files.has(real) || map?.files.has(original)) return undefined
  if (!chosenBy.allowsPages && isPageType(mediaTypeOf(withoutSiblingEnding(file)))) return undefined
  const folder = chosenBy.folder === '' ? root : await findInside(root, join(root, chosenBy.folder))
  return folder === undefined || leadsToHidden(folder, real) ? undefined : real
}
