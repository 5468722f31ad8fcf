import { LogError, type StoredSnapshot } from '@wdgrid/engine';
import type { Capabilities } from '@wdgrid/webdriver';
import type { Activity, TimeRange } from '../questions/activity.js';
import type { SessionMatch } from '../questions/find-session.js';
import type { ListOptions, SessionList } from '../questions/list-sessions.js';
import type { Story } from '../questions/story.js';
import type { BuildReport } from '../results/build-report.js';
import type { Comparison } from '../results/comparison.js';
import type { FlakyReport } from '../results/flaky.js';
import type { Run } from '../results/run.js';
import type { BuildList } from '../search-index/queries/builds.js';
import type { JudgedSession } from '../sessions/outcome.js';

/** Present in an answer that was given while the index was being built. */
export interface Indexing {
  readonly indexing?: { readonly percent: number } | undefined;
}

export interface TestHistory {
  readonly name: string;
  readonly total: number;
  /** The latest, last first. */
  readonly runs: readonly Run[];
}

/** `session` is what `wdgrid replay --session` takes, and stands for the latest that fits. */
interface OfSession {
  readonly session: string;
}

/** What can be asked of a history. Both sides are plain data, so they can pass between threads. */
export interface Questions {
  sessions: [ListOptions, SessionList & Indexing];
  matches: [OfSession & { readonly failed?: boolean | undefined }, SessionMatch[]];
  story: [OfSession, Story];
  /** A long story is costly to encode, and a gateway changes only the addresses in `granted`. */
  encodedStory: [OfSession, { sessionId: string | null; granted: Capabilities | null; rest: Uint8Array }];
  /** The head of a story, with the capabilities as granted, or else as asked for. */
  session: [OfSession, { session: JudgedSession; capabilities: Capabilities | undefined }];
  film: [OfSession, Pick<Story, 'sessionId' | 'film' | 'phase' | 'failed'>];
  comparison: [OfSession & { readonly other?: string | undefined }, Comparison];
  /** The whole grid at a time, whoever asks, without the sessions that had ended. */
  state: [{ readonly time: number }, StoredSnapshot];
  activity: [TimeRange, Activity];
  /** Those under which the caller's traces and artifacts are stored. */
  sessionIds: [{ readonly only?: string | undefined }, string[]];
  builds: [{ readonly page: number }, BuildList & Indexing];
  buildReport: [{ readonly build: string }, BuildReport & Indexing];
  flakyTests: [TimeRange, FlakyReport & Indexing];
  testHistory: [{ readonly name: string }, TestHistory & Indexing];
}

export type QuestionName = keyof Questions;

export type Ask<Names extends QuestionName = QuestionName> = <Name extends Names>(
  name: Name,
  question: Questions[Name][0],
  signal?: AbortSignal,
) => Promise<Questions[Name][1]>;

/** The history has no such build, test or run. */
export class NotFoundError extends LogError {}
