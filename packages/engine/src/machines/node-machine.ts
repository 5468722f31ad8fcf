import type { OsInfo } from '@wdgrid/proto';
import type { Capabilities } from '@wdgrid/webdriver';
import { and, assertEvent, assign, type StateValue, setup, stateIn } from 'xstate';

export type NodePhase = 'up' | 'quarantined' | 'draining' | 'removed' | 'unreachable' | 'lost' | 'gone';

interface SlotGroup {
  readonly stereotype: Capabilities;
  readonly count: number;
}

export interface NodeContext {
  readonly nodeId: string;
  readonly incarnation: number;
  readonly uri: string;
  readonly version: string;
  readonly os: Readonly<OsInfo>;
  readonly maxSessions: number;
  readonly sessionTimeoutMs: number;
  readonly slotGroups: readonly SlotGroup[];
  /** The team for which it is reserved. */
  readonly team?: string;
  /** It was registered by its URI. */
  readonly polled?: true;
  /** How many more sessions it will run, counting those that it has now. Absent for no limit. */
  readonly sessionsLeft?: number;
  /** The gateways that have a link to the node. */
  readonly links: readonly string[];
  /** The offset at which a link last broke. */
  readonly unlinkedOffset: number | null;
  readonly healthRevision: number;
  readonly fault: string;
  /** Request ids by slot. */
  readonly occupants: Readonly<Record<number, string>>;
  /** When each slot was last claimed. */
  readonly lastClaims: Readonly<Record<number, number>>;
  readonly lastClaimAt: number;
}

/** In place of the request id of another team's session. */
export const WITHHELD = '';

export type GridNode = NodeContext & { readonly phase: NodePhase };

export type NodeEvent =
  | { type: 'linked'; gatewayId: string }
  | { type: 'unlinked'; gatewayId: string; offset: number }
  | { type: 'healthChanged'; revision: number; fault: string }
  | { type: 'drainStarted' }
  | { type: 'claimed'; gatewayId: string; slot: number; requestId: string; at: number }
  | { type: 'released'; slot: number; hadStarted: boolean }
  | { type: 'removed' }
  | { type: 'timedOut'; unlinkedOffset: number }
  | { type: 'left' };

/** Reach and duty are parallel, so a node that comes back resumes what it was doing. */
export const nodeMachine = setup({
  types: {} as { context: NodeContext; input: NodeContext; events: NodeEvent },
  guards: {
    isFromLinkedGateway: ({ context, event }) =>
      'gatewayId' in event && context.links.includes(event.gatewayId),
    isLastLink: ({ context }) => context.links.length === 1,
    isSameOutage: ({ context, event }) =>
      event.type === 'timedOut' && event.unlinkedOffset === context.unlinkedOffset,
    isNewerReport: ({ context, event }) =>
      event.type === 'healthChanged' && event.revision > context.healthRevision,
    reportsFault: ({ event }) => event.type === 'healthChanged' && event.fault !== '',
    isSlotFree: ({ context, event }) =>
      event.type === 'claimed' &&
      stereotypeOf(context, event.slot) !== undefined &&
      context.occupants[event.slot] === undefined,
    isBelowCap: ({ context }) => sessionCount(context) < context.maxSessions,
  },
  actions: {
    addLink: assign(({ context, event }) => {
      assertEvent(event, 'linked');
      return { links: [...context.links.filter((id) => id !== event.gatewayId), event.gatewayId] };
    }),
    removeLink: assign(({ context, event }) => {
      assertEvent(event, 'unlinked');
      return { links: context.links.filter((id) => id !== event.gatewayId), unlinkedOffset: event.offset };
    }),
    recordHealth: assign(({ event }) => {
      assertEvent(event, 'healthChanged');
      return { healthRevision: event.revision, fault: event.fault };
    }),
    occupy: assign(({ context, event }) => {
      assertEvent(event, 'claimed');
      return {
        occupants: { ...context.occupants, [event.slot]: event.requestId },
        lastClaims: { ...context.lastClaims, [event.slot]: event.at },
        lastClaimAt: event.at,
      };
    }),
    vacate: assign(({ context, event }) => {
      assertEvent(event, 'released');
      const { [event.slot]: _released, ...occupants } = context.occupants;
      if (context.sessionsLeft === undefined || !event.hadStarted) return { occupants };
      // Its cap shrinks with what is left, so no gateway sends it a start that it would have to refuse.
      const sessionsLeft = context.sessionsLeft - 1;
      return { occupants, sessionsLeft, maxSessions: Math.min(context.maxSessions, sessionsLeft) };
    }),
    clear: assign(() => ({ links: [], slotGroups: [], occupants: {}, lastClaims: {} })),
  },
}).createMachine({
  id: 'node',
  context: ({ input }) => input,
  initial: 'present',
  states: {
    present: {
      type: 'parallel',
      on: {
        released: { actions: 'vacate' },
        timedOut: {
          guard: and([stateIn({ present: { reach: 'unreachable' } }), 'isSameOutage']),
          target: 'lost',
        },
        left: 'gone',
      },
      states: {
        reach: {
          initial: 'linked',
          on: { linked: { target: '.linked', actions: 'addLink' } },
          states: {
            linked: {
              on: {
                unlinked: [
                  {
                    guard: and(['isFromLinkedGateway', 'isLastLink']),
                    target: 'unreachable',
                    actions: 'removeLink',
                  },
                  { guard: 'isFromLinkedGateway', actions: 'removeLink' },
                ],
              },
            },
            unreachable: {},
          },
        },
        duty: {
          initial: 'up',
          on: { removed: '.removed' },
          states: {
            up: {
              on: {
                claimed: {
                  guard: and(['isFromLinkedGateway', 'isSlotFree', 'isBelowCap']),
                  actions: 'occupy',
                },
                healthChanged: [
                  {
                    guard: and(['isNewerReport', 'reportsFault']),
                    target: 'quarantined',
                    actions: 'recordHealth',
                  },
                  { guard: 'isNewerReport', actions: 'recordHealth' },
                ],
                drainStarted: 'draining',
              },
            },
            quarantined: {
              on: {
                healthChanged: [
                  { guard: and(['isNewerReport', 'reportsFault']), actions: 'recordHealth' },
                  { guard: 'isNewerReport', target: 'up', actions: 'recordHealth' },
                ],
                drainStarted: 'draining',
              },
            },
            draining: {},
            removed: {},
          },
        },
      },
    },
    lost: { type: 'final', entry: 'clear' },
    gone: { type: 'final', entry: 'clear' },
  },
});

export function nodePhase(value: StateValue): NodePhase {
  if (typeof value === 'string') return value as 'lost' | 'gone';
  const { reach, duty } = value.present as { reach: 'linked' | 'unreachable'; duty: NodePhase };
  return reach === 'unreachable' ? reach : duty;
}

export function sessionCount(node: NodeContext): number {
  return Object.keys(node.occupants).length;
}

/** A node that is reserved takes the sessions of its team alone. */
export const isOpenTo = (node: NodeContext, team: string | undefined) =>
  node.team === undefined || node.team === team;

/** Whether it could take another session now, if a slot fits. */
export function hasRoom(node: GridNode): boolean {
  return node.phase === 'up' && sessionCount(node) < node.maxSessions;
}

/** Each of a node's groups of slots, with how many are taken. */
export function slotUse({ slotGroups, occupants }: NodeContext): (SlotGroup & { readonly used: number })[] {
  const taken = Object.keys(occupants).map(Number);
  let end = 0;
  return slotGroups.map(({ stereotype, count }) => {
    end += count;
    return { stereotype, count, used: taken.filter((slot) => slot >= end - count && slot < end).length };
  });
}

export function stereotypeOf(node: NodeContext, slot: number): Capabilities | undefined {
  let end = 0;
  for (const { stereotype, count } of node.slotGroups) {
    end += count;
    if (slot >= 0 && slot < end) return stereotype;
  }
  return undefined;
}
