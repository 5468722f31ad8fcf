import type { LocalNode } from '@wdgrid/node-agent';
import { systemClock, within } from '@wdgrid/proto';
import type { Logger } from 'pino';
import { aborted, type Setup, type StopSignals } from '../service.js';
import type { OpenNode } from './open-node.js';

/** What a role does for a hand-over. */
export interface HandOverSteps {
  /** Why it would lose the sessions, if it would. */
  obstacle?(): string | undefined;
  /** Resolves when no more commands will come. */
  closeDoors(limitMs: number): Promise<unknown>;
}

/** Resolves when the node has no session left: it has drained, or has handed them over, even in the middle of a drain. */
export async function stopNode(
  { config, logger }: Setup,
  { node, custody }: OpenNode,
  { force, handOver }: StopSignals,
  steps: HandOverSteps,
): Promise<void> {
  if (!handOver.aborted) await Promise.race([drainNode(node, force, logger), aborted(handOver)]);
  if (!handOver.aborted || force.aborted) return drainNode(node, force);
  const obstacle = custody.obstacle ?? steps.obstacle?.();
  if (obstacle) {
    logger.warn(`This node drains instead of handing over, because ${obstacle}`);
    return drainNode(node, force, logger);
  }

  const limitMs = Math.round(config.handOverTimeout * 1000);
  const deadline = systemClock.elapsed() + limitMs;
  custody.announceHandOver(limitMs);
  node.beginHandOver();
  logger.info('This node is handing over');
  await within(systemClock, limitMs, Promise.race([steps.closeDoors(limitMs), aborted(force)]));
  await node.untilQuiet(() => force.aborted || systemClock.elapsed() > deadline);
  if (force.aborted) return drainNode(node, force);
  const count = await node.handOver();
  logger.info(`Left ${count} session(s) to the next process on this data folder`);
}

/** `force` ends the sessions instead of waiting for them. */
function drainNode(node: LocalNode, force: AbortSignal, logger?: Logger): Promise<void> {
  const { length } = node.getStatus().leases;
  if (length > 0 && !force.aborted)
    logger?.info(`Draining: waiting for ${length} session(s). Signal again to end them`);
  void aborted(force).then(() => node.endAllSessions());
  return node.drainThisProcess();
}
