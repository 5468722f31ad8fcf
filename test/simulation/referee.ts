import { brokenInvariants, decodeSnapshot, encodeSnapshot, fold, GridState, holdsSlot } from '@wdgrid/engine';

/** Folds the whole log by itself, and checks what must always hold. */
export class Referee {
  state = new GridState();
  /** The state as text, by offset. */
  #states = [encodeSnapshot(this.state).payload];
  #granted = new Set();
  #ended = new Set();
  #commands = new Set();
  #sentAt = new Map();
  #world;

  constructor(world) {
    this.#world = world;
  }

  onRecord(record) {
    const { event, refusal, sessions } = fold(this.state, record);
    this.#world.note(`#${record.offset} ${event.id} ${JSON.stringify(event.body)} ${refusal ?? ''}`);
    this.#states.push(encodeSnapshot(this.state).payload);

    const broken = brokenInvariants(this.state);
    this.#world.require(broken.length === 0, () => `After offset ${record.offset}: ${broken.join('; ')}`);
    for (const { before, after } of sessions) {
      if (holdsSlot(after) && !holdsSlot(before)) this.#checkQuota(after.team);
      this.#world.require(
        !this.#ended.has(after.requestId),
        () => `${after.requestId} changed after its end`,
      );
      if (after.phase === 'ended') this.#ended.add(after.requestId);
    }
  }

  /** Most gateways start from a snapshot, so this also shows that a snapshot and its tail are the whole log. */
  onGatewayState({ gatewayId, state }) {
    this.#expectState(encodeSnapshot(state), `Gateway ${gatewayId}`);
  }

  onSnapshot(snapshot) {
    this.#expectState(encodeSnapshot(decodeSnapshot(snapshot)), 'A restored snapshot');
  }

  onLaunch({ nodeId, browsers, slots, maxSessions }) {
    const all = [...browsers.values()];
    const fits = Object.entries(slots).every(
      ([name, count]) => all.filter(({ browserName }) => browserName === name).length <= count,
    );
    this.#world.require(fits && all.length <= maxSessions, () => `${nodeId} has more browsers than slots`);
  }

  onGranted(sessionId) {
    this.#world.require(!this.#granted.has(sessionId), () => `${sessionId} was given to two clients`);
    this.#world.require(
      this.state.findSession(sessionId),
      () => `${sessionId} was granted before it was in the log`,
    );
    this.#granted.add(sessionId);
  }

  onDenied(sessionId) {
    this.#world.require(
      this.state.findSession(sessionId).ending,
      () => `A gateway denied the live ${sessionId}`,
    );
  }

  onSent(uri) {
    this.#sentAt.set(uri, this.#world.now);
  }

  /** For what a client got in a run whose only faults are hand-overs. */
  onUnexpected(what) {
    this.#world.require(false, () => `A hand-over cost a client this: ${what}`);
  }

  onCommand(uri, { endsAt }) {
    const sentAt = this.#sentAt.get(uri);
    this.#world.require(sentAt <= endsAt, () => `${uri} came after its session's limit`);
    this.#world.require(!this.#commands.has(uri), () => `${uri} reached the driver twice`);
    this.#commands.add(uri);
  }

  #checkQuota(team) {
    const held = [...this.state.sessions.live()].filter(
      (session) => session.team === team && holdsSlot(session),
    );
    this.#world.require(
      !(held.length > this.state.teams.get(team)?.maxSessions),
      () => `Team ${team} is over its quota`,
    );
  }

  #expectState({ offset, payload }, subject) {
    this.#world.require(
      payload === this.#states[offset],
      () => `${subject} differs from the log at offset ${offset}`,
    );
  }
}
