import type { SessionRouted, SessionUnrouted } from '@wdgrid/proto';
import { holdsSlot } from '../machines/session-machine.js';
import type { Delivery, Refusal } from './step.js';

const MAX_ROUTES = 10_000;

export function sessionRouted(
  { state, time }: Delivery,
  { sessionId, uri, capabilities = {} }: SessionRouted,
): Refusal {
  if (holdsSlot(state.findSession(sessionId))) return 'a session of the grid has that id';
  if (state.routes.size >= MAX_ROUTES && !state.routes.has(sessionId))
    return `the grid has its limit of ${MAX_ROUTES} routed sessions`;
  state.routes.set(sessionId, { sessionId, uri, capabilities, routedAt: time });
  return undefined;
}

export function sessionUnrouted({ state }: Delivery, { sessionId }: SessionUnrouted): Refusal {
  return state.routes.delete(sessionId) ? undefined : 'no such routed session';
}
