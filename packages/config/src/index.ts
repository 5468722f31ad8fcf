// For messages about what a user gave.
export { messageOf, quoted, redactText } from '@wdgrid/webdriver';
export { DEFAULT_PORT, gatewayAddressesOf, grpcPortOf, listenHostOf, namesGateway } from './addresses.js';
export { closestName, didYouMean } from './checks/suggest.js';
export { readContainerImages } from './container-images.js';
export { dataDirOf } from './data-dir.js';
export { type ConfigInput, loadConfig } from './load-config.js';
export { type KeyPair, readKeyPair, readPem } from './pem-files.js';
export { readTeams } from './read-teams.js';
export { expandWord, withJavaOptionsAsFlags } from './selenium/arguments.js';
export type { ServerRole } from './settings/setting.js';
export { type Role, SERVERS } from './settings/setting.js';
export type { Config } from './settings/settings.js';
export { hasContainers } from './settings/settings.js';
export { UsageError } from './usage-error.js';
export { displayNameOf, mergeByBrowser } from './values/slot-values.js';
export { splitWords } from './values/split-words.js';
export { hashOfToken, type TeamSettings } from './values/team-values.js';
export { boolean, integer, ValueError, type ValueType } from './values/value-types.js';
