import type { Ending } from '@wdgrid/proto';
import type { Capabilities } from '@wdgrid/webdriver';
import { and, assertEvent, assign, setup } from 'xstate';

/** How many nodes a request is tried on. Like every rule here, it is part of the stored format. */
const MAX_START_ATTEMPTS = 3;

export type SessionPhase = 'queued' | 'starting' | 'running' | 'stopping' | 'ended';

export interface Placement {
  readonly nodeId: string;
  readonly nodeUri: string;
  readonly slot: number;
  /** The index of the alternative that the slot matched. */
  readonly alternative: number;
  readonly claimedAt: number;
}

/** Absent values are null, so that a context is the same bytes before and after a snapshot. */
export interface SessionContext {
  readonly requestId: string;
  /** The gateway on which the client waits. */
  readonly gatewayId: string;
  readonly requestedAt: number;
  readonly deadline: number;
  /** Dropped at the end, like `capabilities`, to keep history small. The log still has them. */
  readonly alternatives: readonly Capabilities[];
  readonly attempt: number;
  readonly failures: readonly { readonly nodeId: string; readonly message: string }[];
  readonly placement: Placement | null;
  readonly sessionId: string | null;
  readonly capabilities: Capabilities | null;
  readonly startedAt: number | null;
  readonly ending: Ending | null;
  /** The one value that is left out instead, so that a log without teams folds to the bytes that it always did. */
  readonly team?: string;
}

export type Session = SessionContext & { readonly phase: SessionPhase };

export type SessionEvent =
  | { type: 'claimed'; attempt: number; gatewayId: string; placement: Placement }
  | { type: 'started'; attempt: number; sessionId: string; capabilities: Capabilities; at: number }
  | { type: 'startFailed'; attempt: number; nodeAtFault: boolean; ending: Ending }
  | { type: 'stopRequested'; ending: Ending }
  | { type: 'stopped'; attempt: number; ending: Ending }
  | { type: 'takenOver'; nodeUri: string; slot: number }
  | { type: 'nodeVanished'; ending: Ending }
  | { type: 'gatewayVanished'; ending: Ending };

export const sessionMachine = setup({
  types: {} as { context: SessionContext; input: SessionContext; events: SessionEvent },
  guards: {
    isHoldersNextClaim: ({ context, event }) =>
      event.type === 'claimed' &&
      event.gatewayId === context.gatewayId &&
      event.attempt === context.attempt + 1 &&
      event.placement.alternative in context.alternatives,
    isCurrentAttempt: ({ context, event }) => 'attempt' in event && event.attempt === context.attempt,
    isNodesFault: ({ event }) => event.type === 'startFailed' && event.nodeAtFault,
    hasAttemptsLeft: ({ context }) => context.attempt < MAX_START_ATTEMPTS,
  },
  actions: {
    place: assign(({ event }) => {
      assertEvent(event, 'claimed');
      return { attempt: event.attempt, placement: event.placement };
    }),
    move: assign(({ context: { placement }, event }) => {
      assertEvent(event, 'takenOver');
      return { placement: placement && { ...placement, nodeUri: event.nodeUri, slot: event.slot } };
    }),
    recordStart: assign(({ event }) => {
      assertEvent(event, 'started');
      return { sessionId: event.sessionId, capabilities: event.capabilities, startedAt: event.at };
    }),
    recordFailure: assign(({ context, event }) => {
      assertEvent(event, ['startFailed', 'nodeVanished']);
      const failure = { nodeId: context.placement?.nodeId ?? '', message: event.ending.detail };
      return { placement: null, failures: [...context.failures, failure] };
    }),
    // The first reason stands: later ones are its consequences.
    recordEnding: assign(({ context, event }) => ({
      ending: context.ending ?? ('ending' in event ? event.ending : null),
    })),
    dropCapabilities: assign(() => ({ alternatives: [], capabilities: null })),
  },
}).createMachine({
  id: 'session',
  context: ({ input }) => input,
  initial: 'queued',
  on: { takenOver: { actions: 'move' } },
  states: {
    queued: {
      on: {
        claimed: { guard: 'isHoldersNextClaim', target: 'starting', actions: 'place' },
        stopRequested: 'ended',
        gatewayVanished: 'ended',
      },
    },
    starting: {
      on: {
        started: { guard: 'isCurrentAttempt', target: 'running', actions: 'recordStart' },
        startFailed: [
          {
            guard: and(['isCurrentAttempt', 'isNodesFault', 'hasAttemptsLeft']),
            target: 'queued',
            actions: 'recordFailure',
          },
          { guard: 'isCurrentAttempt', target: 'ended' },
        ],
        nodeVanished: [
          { guard: 'hasAttemptsLeft', target: 'queued', actions: 'recordFailure' },
          { target: 'ended' },
        ],
        stopRequested: 'stopping',
        gatewayVanished: 'stopping',
      },
    },
    running: {
      on: {
        stopRequested: 'stopping',
        stopped: { guard: 'isCurrentAttempt', target: 'ended' },
        nodeVanished: 'ended',
      },
    },
    stopping: {
      entry: 'recordEnding',
      on: {
        stopped: { guard: 'isCurrentAttempt', target: 'ended' },
        nodeVanished: 'ended',
      },
    },
    ended: { type: 'final', entry: ['recordEnding', 'dropCapabilities'] },
  },
});

export function holdsSlot(session: Session | undefined): session is Session & { placement: Placement } {
  return session !== undefined && session.placement !== null && session.phase !== 'ended';
}
