import type { Session } from '../machines/session-machine.js';
import type { Pool } from '../state/pools.js';
import { NO_TEAM, type Standing, type Teams } from '../state/teams.js';
import type { Entry, RequestQueue } from './request-queues.js';

/** One point of priority is worth this much waiting. */
const PRIORITY_MS = 10_000;

interface Head {
  entry: Entry;
  readonly rest: Iterator<Entry>;
  /** Its team's, in the pools that could serve this queue. */
  readonly standing: Standing;
}

/** One team's queues, and the slots that it is about to get. */
interface Line {
  readonly team: string;
  /** Last first. */
  readonly heads: Head[];
  planned: number;
  share: number;
  turn: number;
}

/**
 * The order in which one plan offers slots to requests. The team that has the least for its weight goes first, unless it is at
 * its quota. Within a team, requests go by priority and waiting time.
 */
export class FairOrder implements Iterable<[Session, RequestQueue]> {
  readonly #teams: Teams;
  readonly #now: number;
  /** Last first. */
  readonly #lines: Line[];
  /** What became of the request that was given last. */
  #outcome: 'served' | 'closed' | undefined;

  /** `claimed` has the requests whose claims are on their way through the log. */
  constructor(
    queues: Iterable<RequestQueue>,
    teams: Teams,
    fits: (queue: RequestQueue, pool: Pool) => boolean,
    claimed: Iterable<Session>,
    now: number,
  ) {
    this.#teams = teams;
    this.#now = now;
    const lines = new Map<string, Line>();
    const pools = teams.isEmpty ? [] : [...teams.pools.all()];
    for (const queue of queues) {
      const rest = queue.queued.values();
      const { value: entry } = rest.next();
      if (!entry) continue;
      const { team = NO_TEAM } = entry.session;
      const line = lines.get(team) ?? { team, heads: [], planned: 0, share: 0, turn: 0 };
      lines.set(team, line);
      line.heads.push({
        entry,
        rest,
        standing: teams.standingOf(
          team,
          pools.filter((pool) => fits(queue, pool)),
        ),
      });
    }
    for (const { team = NO_TEAM } of claimed) {
      const line = lines.get(team);
      if (line) line.planned++;
    }
    for (const { heads } of lines.values()) heads.sort((a, b) => this.#compareHeads(b, a));
    this.#lines = [...lines.values()]
      .filter((line) => this.#rank(line))
      .sort((a, b) => this.#compareLines(b, a));
  }

  /** The last request has been given a slot. */
  served(): void {
    this.#outcome = 'served';
  }

  /** Nothing is free for the last request, and so for none of its queue. */
  closed(): void {
    this.#outcome = 'closed';
  }

  *[Symbol.iterator](): Iterator<[Session, RequestQueue]> {
    for (let line = this.#lines.pop(); line; line = this.#lines.pop()) {
      const head = line.heads.pop();
      if (!head) continue;
      yield [head.entry.session, head.entry.queue];
      const outcome = this.#outcome;
      this.#outcome = undefined;
      const entry: Entry | undefined = outcome === 'closed' ? undefined : head.rest.next().value;
      if (entry) insert(line.heads, Object.assign(head, { entry }), (a, b) => this.#compareHeads(a, b));
      if (outcome === 'served') line.planned++;
      if (this.#rank(line)) insert(this.#lines, line, (a, b) => this.#compareLines(a, b));
    }
  }

  /** Returns whether the team can be given another slot. */
  #rank(line: Line): boolean {
    const { team, planned, heads } = line;
    // By the request that would be served: a better standing elsewhere must not carry the rest of its queue to the front.
    const standing = heads.at(-1)?.standing;
    if (!standing) return false;
    line.share = (standing.slots + planned) / standing.weight;
    line.turn = standing.turn + planned / standing.weight;
    return !this.#teams.isAtQuota(team, planned);
  }

  #compareLines(a: Line, b: Line): number {
    const arrivalOf = ({ heads }: Line) => heads.at(-1)?.entry.number ?? 0;
    return a.share - b.share || a.turn - b.turn || arrivalOf(a) - arrivalOf(b);
  }

  #compareHeads({ entry: a }: Head, { entry: b }: Head): number {
    const byArrival = a.number - b.number;
    if (a.queue.priority === b.queue.priority) return byArrival;
    // However high the others' priority, a request does not time out because of them.
    const isOverdue = ({ at, session }: Entry) =>
      this.#now - at > (session.deadline - session.requestedAt) / 2;
    const rankOf = ({ at, queue }: Entry) => at - PRIORITY_MS * queue.priority;
    return (isOverdue(a) || isOverdue(b) ? 0 : rankOf(a) - rankOf(b)) || byArrival;
  }
}

/** Into a list that has its last first. */
function insert<Item>(items: Item[], item: Item, compare: (a: Item, b: Item) => number): void {
  items.splice(items.findLastIndex((other) => compare(other, item) > 0) + 1, 0, item);
}
