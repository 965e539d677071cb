export { discoverFolder, type FolderOptions } from './node/discover-folder.ts'
export { discoverPackages, type PackagesOptions } from './node/discover-packages.ts'
export { readConfig, type ReadConfigOptions } from './node/read-config.ts'
