import { type Caller, encodeSnapshot, LogError, OPERATOR } from '@wdgrid/engine';
import { quoted } from '@wdgrid/webdriver';
import type { History } from '../history.js';
import { readActivity } from '../questions/activity.js';
import { listSessions } from '../questions/list-sessions.js';
import { SessionScan } from '../questions/scan-sessions.js';
import type { Story } from '../questions/story.js';
import { compareStories } from '../results/comparison.js';
import { IndexError } from '../search-index/database.js';
import { indexedActivity } from '../search-index/load-rows.js';
import { listBuilds, MAX_BUILD_SESSIONS, reportOnBuild } from '../search-index/queries/builds.js';
import { findFlakyTests } from '../search-index/queries/flaky.js';
import { lastPassedBefore, runsOfTest } from '../search-index/queries/runs.js';
import { IndexedSessions } from '../search-index/queries/session-finder.js';
import { ownSessionIds } from '../search-index/queries/session-ids.js';
import { firstReadable } from '../search-index/search-index.js';
import { stateAt, walk } from '../walk-log.js';
import type { IndexSource } from './index-source.js';
import { type Ask, type Indexing, NotFoundError, type QuestionName, type Questions } from './questions.js';
import { SessionAnswers } from './session-answers.js';

type Answers = {
  [Name in QuestionName]: (question: Questions[Name][0], signal?: AbortSignal) => Promise<Questions[Name][1]>;
};

/** Answers in this thread. What could be asked before there was an index is answered whole without one too. */
export function answersFrom(history: History, indexes: IndexSource, caller: Caller = OPERATOR): Ask {
  const answers = answersOf(history, indexes, caller);
  return (name, question, signal) =>
    answers[name](question, signal).catch((error: unknown) => {
      if (!(error instanceof IndexError)) throw error;
      indexes.discard(error);
      return answers[name](question, signal);
    });
}

function answersOf(history: History, indexes: IndexSource, caller: Caller): Answers {
  const sessionAnswers = async (signal?: AbortSignal) =>
    new SessionAnswers(caller, history, await indexes.built(), signal);
  const story: Answers['story'] = async ({ session }, signal) =>
    (await sessionAnswers(signal)).story(session);
  /** The index if it is current, and otherwise how far it has got. */
  const whole = () =>
    indexes.current().then(
      ({ index, indexing }) => ({ index: indexing ? undefined : index, indexing }),
      (error: unknown) =>
        error instanceof IndexError ? { index: undefined, indexing: undefined } : Promise.reject(error),
    );

  return {
    story,

    async sessions(options, signal) {
      const { index, indexing } = await whole();
      const finder = index ? new IndexedSessions(index) : new SessionScan(history, signal);
      return { ...(await listSessions(caller, finder, options)), indexing };
    },

    async matches({ session, failed }, signal) {
      const answers = failed
        ? new SessionAnswers(caller, history, (await whole()).index, signal)
        : await sessionAnswers(signal);
      const matches = await answers.matches(session);
      return failed ? answers.failedAmong(matches) : matches;
    },

    async encodedStory(question, signal) {
      const { granted, ...rest } = await story(question, signal);
      return { sessionId: rest.sessionId, granted, rest: new TextEncoder().encode(JSON.stringify(rest)) };
    },

    async session(question, signal) {
      const {
        granted,
        asked,
        traces: _traces,
        pageEvents: _pageEvents,
        film: _film,
        ...session
      } = await story(question, signal);
      return { session, capabilities: granted ?? asked[0] };
    },

    async film(question, signal) {
      const { sessionId, film, phase, failed } = await story(question, signal);
      return { sessionId, film, phase, failed };
    },

    async comparison({ session, other }, signal) {
      const here = await story({ session }, signal);
      if (other !== undefined) return compareStories(here, await story({ session: other }, signal));
      const { index, indexing } = await indexes.current();
      const passed = lastPassedBefore(index, here.requestId);
      if (passed === undefined) throw new NotFoundError(whyNoPassedRun(here) + stillIndexing({ indexing }));
      return compareStories(here, await story({ session: passed }, signal));
    },

    async state({ time }, signal) {
      const index = await indexes.built();
      const first = firstReadable(await history.extent());
      const near =
        (index?.checkpointBefore({ time }) ?? -1) >= first
          ? await index?.stateBefore({ time }, first)
          : undefined;
      if (near) await walk(history, near, { until: { time }, signal });
      return encodeSnapshot(near ?? (await stateAt(history, { time }, signal)), { withoutEnded: true });
    },

    async activity(range, signal) {
      const { index } = await whole();
      const activity = await (index
        ? indexedActivity(index, range, signal)
        : readActivity(history, range, { signal }));
      if (caller === OPERATOR) return activity;
      return {
        ...activity,
        hidesQueue: true,
        samples: activity.samples.map((sample) => ({ ...sample, queued: 0 })),
      };
    },

    async sessionIds({ only }) {
      const { index, indexing } = await indexes.current();
      if (indexing)
        throw new LogError(`The grid cannot yet tell whose this is${stillIndexing({ indexing })}`);
      return ownSessionIds(index, caller, only);
    },

    async builds({ page }) {
      const { index, indexing } = await indexes.current();
      return { ...listBuilds(index, caller, page), indexing };
    },

    async buildReport({ build }, signal) {
      const { index, indexing } = await indexes.current();
      const report = await reportOnBuild(index, caller, build, signal);
      if (report && report.sessions > MAX_BUILD_SESSIONS)
        throw new LogError(
          `The build ${quoted(build)} has more than ${MAX_BUILD_SESSIONS} sessions, which is the limit of a report. Give each run of your suite a build name of its own`,
        );
      if (report) return { ...report, indexing };
      const latest = listBuilds(index, caller, 0)
        .builds.slice(0, 5)
        .map(({ name }) => quoted(name));
      const hint =
        latest.length > 0
          ? `The latest are ${latest.join(', ')}`
          : 'No session has named one: set wdgrid:options.build';
      throw new NotFoundError(`There is no build ${quoted(build)}. ${hint}${stillIndexing({ indexing })}`);
    },

    async flakyTests(range, signal) {
      const { index, indexing } = await indexes.current();
      return { ...(await findFlakyTests(index, caller, range, signal)), indexing };
    },

    async testHistory({ name }, signal) {
      const { index, indexing } = await indexes.current();
      const found = await runsOfTest(index, caller, name, signal);
      if (found.total > 0) return { ...found, indexing };
      throw new NotFoundError(`No session has the name ${quoted(name)}${stillIndexing({ indexing })}`);
    },
  };
}

const stillIndexing = ({ indexing }: Indexing) =>
  indexing ? `. The index is still being built, and has read ${indexing.percent}% of the history` : '';

const whyNoPassedRun = ({ name }: Story) =>
  `${name ? `No earlier run of ${quoted(name)} has passed` : 'This session has no name, so its earlier runs are unknown'}. Name the session to compare it with`;
