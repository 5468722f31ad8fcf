import { setup } from 'xstate';

export interface GatewayContext {
  readonly gatewayId: string;
  readonly uri: string;
  readonly agentAddress: string;
  readonly joinedOffset: number;
}

export type Gateway = GatewayContext & { readonly phase: 'serving' | 'gone' };

export type GatewayEvent = { type: 'left'; joinedOffset: number };

export const gatewayMachine = setup({
  types: {} as { context: GatewayContext; input: GatewayContext; events: GatewayEvent },
  guards: {
    isSameMembership: ({ context, event }) => event.joinedOffset === context.joinedOffset,
  },
}).createMachine({
  id: 'gateway',
  context: ({ input }) => input,
  initial: 'serving',
  states: {
    serving: { on: { left: { guard: 'isSameMembership', target: 'gone' } } },
    gone: { type: 'final' },
  },
});
