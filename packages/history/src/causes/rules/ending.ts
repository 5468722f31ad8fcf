import { describeEnding, type Ending, type PageEvent } from '@wdgrid/proto';
import type { SessionTraces } from '../../sessions/session-traces.js';
import { firstLine } from '../../wording/page-events.js';
import { type Finding, factOf } from '../finding.js';
import { MEMORY_ADVICE } from './renderer-crash.js';

type Explanation = readonly [kind: Finding['kind'], summary: string, advice: string];

const NODE_LOST =
  "Look in the node's own log at that time. Its machine may have been stopped, or have run out of memory.";
const AT_CONTAINER_LIMIT = /ran out of memory, at its limit/;
const RAISE_LIMIT = "Raise the container's limit: memory in [docker], or mem in browsers.json.";
const BY_REASON: Record<string, Explanation> = {
  'queue-timeout': [
    'not-started',
    'The test got no browser in time',
    'See what held the slots, under "Waited". Add nodes, or run fewer tests at once.',
  ],
  unsupported: [
    'not-started',
    'No node offers the browser that the test asked for',
    'Compare its capabilities with those in /status.',
  ],
  'start-failed': [
    'not-started',
    'The browser did not start',
    'Run `wdgrid doctor` on the node, and check the browser options of the test.',
  ],
  'client-gone': [
    'not-started',
    'The client gave up before its browser was ready',
    "Raise the client's own time-out, or add nodes.",
  ],
  'log-failed': [
    'not-started',
    'The grid could not write its event log',
    "Check the gateway's disk, or Kafka.",
  ],
  'queue-full': [
    'not-started',
    "The test's team had as many requests waiting as its max-queued allows",
    'Run fewer tests at once, or ask the operator for a higher max-queued.',
  ],
  'gateway-lost': [
    'not-started',
    'The gateway stopped while the test waited for a browser',
    'Run the test again.',
  ],
  'driver-crashed': ['browser-crashed', 'The browser or its driver died', MEMORY_ADVICE],
  'node-lost': ['node-lost', 'The grid lost the node that ran the browser', NODE_LOST],
  'node-restarted': ['node-lost', 'The node that ran the browser restarted', NODE_LOST],
  'idle-timeout': [
    'time-limit',
    'The test sent no command for longer than session-timeout, so the grid ended its session',
    'If the test had ended, have it quit its driver, also after a failure. If it pauses that long, raise session-timeout.',
  ],
  'max-duration': [
    'time-limit',
    'The session reached its maximum duration',
    "Shorten the test, or raise wdgrid:options.maxDuration and the node's max-duration.",
  ],
  'command-timeout': [
    'time-limit',
    'A command took longer than command-timeout',
    "Give the driver time-outs below the grid's, so that the test gets an error of its own.",
  ],
  killed: [
    'killed',
    'The session was ended from outside the test',
    'Ask the operator of the grid, and run the test again.',
  ],
};

/** Something other than the client's quit ended the session. */
export function badEnding(ending: Ending, { pageEvents }: SessionTraces): Finding {
  const { reason, detail, at } = ending;
  const like =
    reason === 'queue-timeout' && /^(?:No slot has|No slot is for)/.test(detail) ? 'unsupported' : reason;
  const known = Object.hasOwn(BY_REASON, like) ? BY_REASON[like] : undefined;
  const [kind, summary, advice] = known ?? [
    'unknown',
    `The session ended as ${reason}`,
    'Read its events below.',
  ];
  const isTelling = ({ crash, request }: PageEvent) =>
    crash || (reason === 'command-timeout' && request?.pending);
  return {
    kind,
    key: kind === 'not-started' && reason !== 'queue-timeout' ? `${reason} ${firstLine(detail)}` : reason,
    summary: `${summary}${detail && `: ${firstLine(detail).replace(/\.$/, '')}`}.`,
    facts: [
      ...pageEvents.filter(isTelling).slice(-3).map(factOf),
      { time: at, text: `It ended as ${firstLine(describeEnding(ending))}` },
    ],
    advice: reason === 'driver-crashed' && AT_CONTAINER_LIMIT.test(firstLine(detail)) ? RAISE_LIMIT : advice,
  };
}
