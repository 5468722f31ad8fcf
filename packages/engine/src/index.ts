export { Engine, type EngineOptions } from './live/engine.js';
export { NodeRejectedError } from './live/nodes/admission.js';
export type { ManagedNode } from './live/nodes/managed-node.js';
export { MissingSessionError } from './live/sessions/session-locator.js';
export {
  checkVersion,
  type EventLog,
  LogError,
  type LogRecord,
  RemovedOffsetError,
  type Retention,
  type StoredSnapshot,
} from './log/event-log.js';
export { FileLog } from './log/file/file-log.js';
export { hasCode, listOffsetFiles, offsetFile, writeAtomically } from './log/file/files.js';
export { type FolderLock, tryLockFolder } from './log/file/folder-lock.js';
export { checkLayoutVersion } from './log/file/layout-version.js';
export { linesOf } from './log/file/lines.js';
export { decodeLine, encodeLine, type LineKind } from './log/file/record-line.js';
export { listSegments, readSegment, readSegments } from './log/file/segment-reader.js';
export { listSnapshots, readSnapshot } from './log/file/snapshot-files.js';
export {
  type GridNode,
  hasRoom,
  isOpenTo,
  sessionCount,
  slotUse,
  stereotypeOf,
} from './machines/node-machine.js';
export { holdsSlot, type Session, type SessionPhase } from './machines/session-machine.js';
export { explainWait, teamObstacle } from './scheduling/explain-wait.js';
export type { SchedulingPolicy } from './scheduling/policy.js';
export { matcherIn, supports } from './scheduling/policy.js';
export { defaultSlotSelector, greedySlotSelector, type SlotSelector } from './scheduling/slot-selector.js';
export type { Change } from './state/actor-registry.js';
export { type Caller, OPERATOR, sees } from './state/caller.js';
export { fold } from './state/fold.js';
export { decodeEvent, decodeSnapshot, encodeSnapshot } from './state/format.js';
export { GridState } from './state/grid-state.js';
export { brokenInvariants } from './state/invariants.js';
export type { Step } from './state/step.js';
export { bodyFor, foldFor, reservationFor, stateFor } from './state/team-view.js';
