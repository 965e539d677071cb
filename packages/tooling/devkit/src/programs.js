import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

/**
 * The path of a program that a test needs. Where it is missing, says what is skipped and how to get
 * it; in CI that is a failure.
 * @type {(names: string[], debianPackage: string, neededFor: string) => string | undefined}
 */
export const findProgram = (names, debianPackage, neededFor) => {
  const folders = (process.env['PATH'] ?? '').split(delimiter)
  const found = names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync)
  if (found !== undefined) return found
  const advice = `${names[0]} is not on the PATH; on Debian, run "apt-get install ${debianPackage}"`
  if (process.env['CI']) throw new Error(`Cannot test ${neededFor}: ${advice}`)
  process.stderr.write(`Skipped ${neededFor}: ${advice}\n`)
  return undefined
}

/** @type {(neededFor: string) => string | undefined} */
export const findChromium = (neededFor) =>
  process.env['CHROMIUM_PATH'] ||
  findProgram(['chromium', 'chromium-browser', 'google-chrome'], 'chromium', neededFor)

const disabledFeatures = [
  // The address bar's hidden pages take as long to load as the rest of the browser.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  // This list replaces Playwright's. These of its entries keep the browser off the network,
  'AimEnabled',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PreconnectToSearch',
  // and these keep it in step with Playwright.
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'PaintHolding',
  'ThirdPartyStoragePartitioning',
]

/** Options for Playwright's `chromium.launch` that keep the browser off the network. */
export const chromiumArguments = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  `--disable-features=${disabledFeatures.join()}`,
]
