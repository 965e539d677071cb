export { discoverFolder, type DiscoverFolderOptions } from './node/discover-folder.ts'
export { discoverPackages, type DiscoverPackagesOptions } from './node/discover-packages.ts'
export { readConfig, type ReadConfigOptions } from './node/read-config.ts'
