export { answersFrom } from './answers/answers.js';
export { answersFromGateway, type CommandQuestion } from './answers/gateway-answers.js';
export { type CallersHistory, HistoryReader } from './answers/history-reader.js';
export { HistoryWorker } from './answers/history-worker.js';
export { type Ask, type Indexing, NotFoundError, type TestHistory } from './answers/questions.js';
export { serveQuestions } from './answers/serve-questions.js';
export { StoredIndex } from './answers/stored-index.js';
export { isArtifactName, isPageSnapshot } from './artifacts/artifact-key.js';
export type { ArtifactReader, ArtifactStore } from './artifacts/artifact-store.js';
export { BoundedStore } from './artifacts/bounded-store.js';
export { checkRoom } from './artifacts/folder-storage.js';
export { INERT_POLICY, inertPage } from './artifacts/inert-page.js';
export { isS3Url, openStorage } from './artifacts/open-storage.js';
export type { Storage } from './artifacts/storage.js';
export { StorageReader } from './artifacts/storage-reader.js';
export type { History, Moment } from './history.js';
export type { Activity } from './questions/activity.js';
export { artifactsOf, ReferredArtifacts } from './questions/artifacts.js';
export { checkHistory } from './questions/check.js';
export { exportLog, exportSession } from './questions/export.js';
export { findFailures, streamTimeline } from './questions/filter-timeline.js';
export { findSessions, type SessionMatch, stateBeforeSession } from './questions/find-session.js';
export { type ListedSession, listLiveSessions, type SessionList } from './questions/list-sessions.js';
export { describeState } from './questions/state.js';
export { type Story, tellStory } from './questions/story.js';
export { entryFor } from './questions/story-for.js';
export { type TimelineEntry, timelineEntry } from './questions/timeline.js';
export { renderComparison } from './render/comparison.js';
export { buildDocument } from './render/reports/build-document.js';
export type { ReportDocument } from './render/reports/document.js';
export { flakyDocument } from './render/reports/flaky-document.js';
export { reportAsHtml } from './render/reports/html.js';
export { reportAsJunit } from './render/reports/junit.js';
export { reportAsMarkdown } from './render/reports/markdown.js';
export { reportAsText } from './render/reports/text.js';
export { renderEntry, renderStory } from './render/story.js';
export { printable, printableJson, table } from './render/terminal.js';
export { viewerFile } from './render/viewer-file.js';
export { rerun } from './rerun/rerun.js';
export type { BuildReport, TestResult } from './results/build-report.js';
export { type Comparison, compareStories } from './results/comparison.js';
export type { FlakyReport } from './results/flaky.js';
export type { Run } from './results/run.js';
export type { BuildList } from './search-index/queries/builds.js';
export type { JudgedSession } from './sessions/outcome.js';
export { type SessionSummary, summarise } from './sessions/summary.js';
export { ExportHistory, recordLine } from './sources/export-file.js';
export { FolderHistory } from './sources/folder-history.js';
export { artifactPath } from './sources/gateway-artifacts.js';
export type { GatewayConnection, GatewayRequest } from './sources/gateway-connection.js';
export { GatewayHistory } from './sources/gateway-history.js';
export { recordsFor, snapshotFor, tracesOf } from './sources/team-history.js';
export { FileTraces } from './traces/file-traces.js';
export {
  type CommandTrace,
  type GatewayTrace,
  pageTrace,
  TRACE_VERSION,
  type Trace,
} from './traces/trace.js';
export { TraceWriter } from './traces/trace-writer.js';
export { encodeVideo } from './video/encode-video.js';
export { findVideoFormat, NoEncoderError } from './video/ffmpeg.js';
export { Videos } from './video/videos.js';
export { stateBefore, timeAt } from './walk-log.js';
