import { quoted } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { Step } from '../state/step.js';
import type { Teams } from '../state/teams.js';

/** Tells the operator what the events did. */
export function logActivity(logger: Logger, step: Step, teams: Teams): void {
  const { offset, event, refusal, gateways, nodes, sessions } = step;
  if (refusal)
    logger.debug({ offset, eventId: event?.id }, `Refused ${event?.body?.$case ?? 'a record'}: ${refusal}`);

  for (const { gatewayId, uri, phase } of gateways.map(({ after }) => after)) {
    logger.info({ gatewayId, uri }, `Gateway is ${phase}`);
  }

  for (const { before, after } of nodes) {
    if (before?.phase === after.phase) continue;
    const { nodeId, uri, phase, fault } = after;
    const level = phase === 'unreachable' || phase === 'lost' || phase === 'quarantined' ? 'warn' : 'info';
    logger[level]({ nodeId, uri, fault: fault || undefined }, `Node is ${phase}`);
    if (!before && after.team !== undefined && !teams.get(after.team))
      logger.warn(
        { nodeId, uri },
        `The node is reserved for ${quoted(after.team)}, and the grid has no such team`,
      );
  }

  for (const { before, after } of sessions) {
    const { requestId, sessionId, phase, placement, ending, failures } = after;
    const ids = { requestId, sessionId: sessionId ?? undefined, nodeId: placement?.nodeId, team: after.team };
    const failure = failures.at(-1);
    if (before?.phase === phase) logger.info(ids, 'Session taken over');
    else if (phase === 'running') logger.info(ids, 'Session started');
    else if (phase === 'ended') {
      logger.info({ ...ids, reason: ending?.reason, detail: ending?.detail || undefined }, 'Session ended');
    } else if (phase === 'queued' && failure) {
      logger.warn({ ...ids, nodeId: failure.nodeId, detail: failure.message }, 'Start failed; queued again');
    } else logger.debug(ids, `Session is ${phase}`);
  }
}
