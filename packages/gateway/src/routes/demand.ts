import { stereotypeOf } from '@wdgrid/engine';
import { type HttpHandler, jsonResponse } from '@wdgrid/http';
import { textOf } from '@wdgrid/webdriver';
import type { Grid } from '../grid.js';

/** For an autoscaler: how many sessions have a slot or wait for one, of one browser or of all. */
export function demand({ state }: Grid): HttpHandler {
  return ({ query }) => {
    const wanted = query.get('browserName')?.toLowerCase();
    const sessions = [...state.sessions.live()].filter((session) => {
      const { placement, alternatives } = session;
      const node = placement && state.nodes.getLive(placement.nodeId);
      const { browserName } = (node ? stereotypeOf(node, placement.slot) : alternatives[0]) ?? {};
      return wanted === undefined || textOf(browserName).toLowerCase() === wanted;
    });
    return jsonResponse({ sessions: sessions.length });
  };
}
