// The shapes that the console's routes answer with. The console imports these types, and nothing else.
export type { Activity, SessionSummary, Story, TimelineEntry, Trace } from '@wdgrid/engine';
export type { EndReason } from '@wdgrid/proto';
export type { SessionList } from './views/list-sessions.js';
export type { NodeOverview, Overview } from './views/overview.js';
