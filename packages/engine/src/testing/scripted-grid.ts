import { fold } from '../state/fold.js';
import { encodeEvent, encodeSnapshot } from '../state/format.js';
import { GridState } from '../state/grid-state.js';

/** A log written by hand, one event at a time, and folded as it grows. Each method returns the step. */
export class ScriptedGrid {
  state = new GridState();
  payloads = [];
  /** The time of the next event. By default each takes a second. */
  now;
  #sequences = new Map();

  constructor(...gateways) {
    for (const gateway of gateways) this.join(gateway);
  }

  append(payload) {
    return fold(this.state, { offset: this.payloads.push(payload) - 1, payload });
  }

  encode(author, $case, value) {
    const sequence = (this.#sequences.get(author) ?? 0) + 1;
    this.#sequences.set(author, sequence);
    return encodeEvent({ author, sequence, time: this.now ?? 1000 * this.payloads.length }, { $case, value });
  }

  write(author, $case, value) {
    return this.append(this.encode(author, $case, value));
  }

  join(author) {
    return this.write(author, 'gatewayJoined', { uri: `http://${author}`, agentAddress: '' });
  }

  evict(author, gatewayId) {
    const { joinedOffset } = this.state.gateways.get(gatewayId);
    return this.write(author, 'gatewayLeft', { gatewayId, joinedOffset });
  }

  /** `slots` gives the number of slots for each browser name. */
  link(
    author,
    nodeId,
    { slots = { chrome: 2 }, maxSessions = 2, incarnation = 1, browserVersion = '1', takeOver, team } = {},
  ) {
    const slotGroups = Object.entries(slots).map(([browserName, count]) => ({
      stereotype: { browserName, browserVersion },
      count,
    }));
    const node = {
      nodeId,
      incarnation,
      uri: `http://${nodeId}`,
      version: '1',
      sessionTimeoutMs: 1,
      sessionLimit: 0,
      polled: false,
      maxSessions,
      slotGroups,
      takeOver,
      team,
    };
    return this.write(author, 'nodeLinked', { node });
  }

  toNode(author, $case, nodeId, fields = {}) {
    return this.write(author, $case, { nodeId, incarnation: 1, ...fields });
  }

  request(author, requestId, ...browserNames) {
    const alternatives = (browserNames.length > 0 ? browserNames : ['chrome']).map((browserName) => ({
      browserName,
    }));
    return this.write(author, 'sessionRequested', { requestId, alternatives, timeoutMs: 5000 });
  }

  /** Takes each team's limits by its name. */
  setTeams(author, limits) {
    const teams = Object.entries(limits).map(([name, own]) => ({ name, weight: 1, ...own }));
    return this.write(author, 'teamsChanged', { teams });
  }

  requestAs(team, author, requestId, { browserName = 'chrome', priority, timeoutMs = 300_000 } = {}) {
    const alternatives = [{ browserName, ...(priority && { 'wdgrid:options': { priority } }) }];
    return this.write(author, 'sessionRequested', { requestId, alternatives, timeoutMs, team });
  }

  claim(author, requestId, nodeId, slot, fields = {}) {
    const attempt = (this.session(requestId)?.attempt ?? 0) + 1;
    return this.write(author, 'slotClaimed', {
      requestId,
      attempt,
      nodeId,
      incarnation: 1,
      slot,
      alternative: 0,
      ...fields,
    });
  }

  toSession(author, $case, requestId, fields = {}) {
    const blank = {
      reason: '',
      detail: '',
      message: '',
      nodeAtFault: false,
      ageMs: 0,
      sessionId: `id-${requestId}`,
    };
    return this.write(author, $case, {
      requestId,
      attempt: this.session(requestId)?.attempt ?? 1,
      ...blank,
      ...fields,
    });
  }

  run(author, requestId, nodeId, slot) {
    this.request(author, requestId);
    this.claim(author, requestId, nodeId, slot);
    return this.toSession(author, 'sessionStarted', requestId);
  }

  session(requestId) {
    return this.state.sessions.get(requestId);
  }

  node(nodeId) {
    return this.state.nodes.get(nodeId);
  }

  /** The state of the actors, without the bookkeeping that every record advances. */
  get actors() {
    const { gateways, nodes, sessions } = JSON.parse(encodeSnapshot(this.state).payload);
    return { gateways, nodes, sessions };
  }
}
