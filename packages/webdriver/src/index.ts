export { type AnnotationScript, annotationScriptIn, isExecute, mayAnnotate } from './annotation-scripts.js';
export {
  type Annotation,
  isFailureEvent,
  isResultStatus,
  parseResult,
  type ResultStatus,
  redactAnnotation,
} from './annotations.js';
export { isAppRequest, isForDevice } from './appium-options.js';
export {
  MAX_JSON_BYTES,
  MAX_JSON_VALUES,
  objectIn,
  parseBoundedJson,
  readJsonBody,
  valueIn,
} from './bounded-json.js';
export {
  type Capabilities,
  isJsonObject,
  isTrue,
  isVendorOption,
  objectOf,
  omit,
  textOf,
} from './capabilities.js';
export {
  ANNOTATE,
  describeLocator,
  isAboutElement,
  isInteraction,
  isNavigation,
  isSearch,
  scriptTarget,
} from './command-kinds.js';
export { commandName, commandPath, commandRoute, ELEMENT_KEY, isQuit } from './commands.js';
export type { ContainerImage } from './container-image.js';
export { describeBrowser, explainNoMatch } from './describe-browsers.js';
export {
  checkCommandPath,
  type ErrorCode,
  invalidArgument,
  isErrorCode,
  messageOf,
  NoSuchSessionError,
  notCreated,
  notSupported,
  queueFull,
  quoted,
  WebDriverError,
} from './errors.js';
export { type EvidenceLevel, isEvidenceLevel, lowestLevel } from './evidence-levels.js';
export { type GridOptions, gridOptions } from './grid-options.js';
export { admitsByLabel, isLabelledOnly, LABELLED_ONLY, labelsOf } from './labels.js';
export { JSON_WIRE } from './legacy-capabilities.js';
export { isLoopbackUrl } from './loopback.js';
export {
  browserOf,
  compareOffers,
  DEFAULT_VERSION,
  HEADLESS_SHELL,
  isRelative,
  matchedPart,
  matcherAmong,
  type SlotMatcher,
  slotMatches,
  slotMatchesStrictly,
} from './match.js';
export {
  clientCapabilities,
  driverCapabilities,
  pinnedToSlot,
  relayCapabilities,
  vendorOptionsKey,
} from './merge.js';
export { isId, MAX_NEW_SESSION_BYTES, type NewSession, parseNewSession } from './new-session.js';
export { launchRemarksOf, notesOf, withLaunchRemarks, withNotes } from './notes.js';
export { OpenError, type TestStep } from './open-error.js';
export { BROWSER_OPTIONS, type OptionKind } from './option-rules.js';
export { redactCapabilities, redactText, redactUrls } from './redact.js';
export {
  idleTimeoutMsOf,
  notesOnSelenoidOptions,
  SELENOID_OPTIONS,
  selenoidOptionsOf,
  wantsVnc,
} from './selenoid-options.js';
export { mapSocketUrls, type SocketKind, socketPath, socketUrl } from './sockets.js';
export { type TestInfo, testInfoOf } from './test-info.js';
export { findUnsafeOptions, reviseUnsafeOptions, type UnsafeOption } from './unsafe-options.js';
export { compareVersions } from './versions.js';
