import type { EndReason, NodeOverview, SessionSummary } from '@wdgrid/gateway/api';

type Tone = 'good' | 'warn' | 'bad' | 'info' | '';

/** The type makes sure that a new reason gets a colour, and a place in the history's filter. */
export const ENDINGS: Readonly<Record<EndReason, Tone>> = {
  'client-quit': '',
  'client-gone': 'warn',
  'queue-timeout': 'bad',
  unsupported: 'bad',
  'start-failed': 'bad',
  'idle-timeout': 'bad',
  'max-duration': 'bad',
  'command-timeout': 'bad',
  'driver-crashed': 'bad',
  'node-lost': 'bad',
  'node-restarted': 'bad',
  'queue-full': 'bad',
  'gateway-lost': 'bad',
  'log-failed': 'bad',
  killed: 'warn',
};

const PHASES: Readonly<Partial<Record<NodeOverview['phase'] | SessionSummary['phase'], Tone>>> = {
  up: 'good',
  draining: 'warn',
  queued: 'warn',
  starting: '',
  running: 'info',
  stopping: '',
};

const TONES = new Map(Object.entries({ ...ENDINGS, ...PHASES, passed: 'good', skipped: '' } as const));

/** Of a phase, an ending or an outcome. */
export const toneOf = (state: string): Tone => TONES.get(state) ?? 'bad';
