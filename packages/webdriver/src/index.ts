export { type Capabilities, isJsonObject } from './capabilities.js';
export { describeBrowser, explainNoMatch } from './describe.js';
export { type ErrorCode, isErrorCode, WebDriverError } from './errors.js';
export { type GridOptions, gridOptions } from './grid-options.js';
export { slotMatches } from './match.js';
export { clientCapabilities, driverCapabilities, relayCapabilities, vendorOptionsKey } from './merge.js';
export { isSessionId, MAX_NEW_SESSION_BYTES, parseNewSession } from './new-session.js';
export { redactCapabilities, redactText } from './redact.js';
export { compareVersions } from './versions.js';
