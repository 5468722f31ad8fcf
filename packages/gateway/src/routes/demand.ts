import { type Session, sees, stereotypeOf } from '@wdgrid/engine';
import { type HttpHandler, jsonResponse } from '@wdgrid/http';
import { type Capabilities, isAppRequest, isLabelledOnly, labelsOf, textOf } from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';

const asText = (value: unknown) => (typeof value === 'boolean' ? String(value) : textOf(value)).toLowerCase();

/**
 * For an autoscaler: how many sessions have a slot or wait for one, of one browser or of all. Slots that take labelled
 * requests only are a pool of their own, which is asked after by its labels.
 */
export function demand({ grid: { state, matches }, callerOf }: Gateway): HttpHandler {
  return (request) => {
    const [{ query }, caller] = [request, callerOf(request)];
    const asked = Object.fromEntries(query);
    const browser = query.get('browserName')?.toLowerCase();
    const labels = labelsOf(asked);
    const isOfPool = (capabilities: Capabilities, isLabelled: boolean) => {
      const name = asText(capabilities.browserName);
      const takesAnyBrowser = name === '' && !isAppRequest(capabilities);
      if (browser !== undefined && name !== browser && !takesAnyBrowser) return false;
      if (labels.length === 0) return browser === undefined || !isLabelled;
      return labels.every((key) => asText(capabilities[key]) === asText(asked[key]));
    };
    const reserved = [...state.nodes.live()]
      .flatMap(({ slotGroups }) => slotGroups.map(({ stereotype }) => stereotype))
      .filter(isLabelledOnly);

    // More nodes would not serve the requests that a quota holds back.
    const wanting = new Map<string | undefined, number>();
    const isWithinQuota = ({ team, phase }: Session) => {
      const earlier = wanting.get(team) ?? 0;
      if (phase === 'queued') wanting.set(team, earlier + 1);
      return phase !== 'queued' || !state.teams.isAtQuota(team, earlier);
    };
    const counted = [...state.sessions.live()].filter(
      (session) => sees(caller, session) && isWithinQuota(session),
    );
    const sessions = counted.filter(({ placement, alternatives: [wanted = {}] }) => {
      const node = placement && state.nodes.getLive(placement.nodeId);
      if (!node)
        return isOfPool(
          wanted,
          reserved.some((slot) => matches(slot, wanted)),
        );
      const slot = stereotypeOf(node, placement.slot) ?? {};
      return (browser === undefined || 'browserName' in slot) && isOfPool(slot, isLabelledOnly(slot));
    });
    return jsonResponse({ sessions: sessions.length });
  };
}
