import { objectOf, textOf } from '@wdgrid/webdriver';
import type { ProtocolSocket } from '../protocol-socket.js';

const MAX_CLIENT_SUBSCRIPTIONS = 1_000;
const EVENT_NAME = /^\{"type":"event","method":"([\w.]+)"/;

const textsOf = (value: unknown) => (Array.isArray(value) ? value.map(textOf) : []);
const covers = (names: readonly string[], event: string) =>
  names.some((name) => event === name || event.startsWith(`${name}.`));

export interface ClientSubscription {
  id?: unknown;
  readonly events: readonly string[];
}

/**
 * The observer's subscriptions. Firefox has one set for all of a session's sockets, and sends each event to all of
 * them. So a client must not be passed the events that only the observer asked for, and where the client subscribes
 * itself, the observer gives way and listens to the client's.
 */
export class Subscriptions {
  readonly #socket: ProtocolSocket;
  readonly #events: readonly string[];
  readonly #isShared: boolean;
  /** The id of each, by its event. */
  readonly #own = new Map<string, Promise<unknown>>();
  #clients: ClientSubscription[] = [];
  readonly #paused = new Set<string>();

  constructor(socket: ProtocolSocket, events: readonly string[], isShared: boolean) {
    this.#socket = socket;
    this.#events = events;
    this.#isShared = isShared;
  }

  /** They are the session's, and outlast the socket that made them. */
  saveClients(): ClientSubscription[] {
    return structuredClone(this.#clients);
  }

  resumeClients(clients: readonly ClientSubscription[]): void {
    this.#clients = structuredClone([...clients]);
  }

  /** One for each event, so that each can be given up, and one that a browser lacks costs no other. */
  async update(): Promise<void> {
    const changes = this.#events.map((event) => {
      const own = this.#own.get(event);
      const isWanted = !this.#clientWants(event) && !covers([...this.#paused], event);
      if (isWanted && !own) this.#own.set(event, this.#socket.post('session.subscribe', { events: [event] }));
      if (isWanted || !own) return this.#own.get(event);
      this.#own.delete(event);
      return own.then((reply) => {
        const { subscription } = objectOf(reply);
        // Without ids, giving up ours would end the client's too.
        if (subscription) return this.#socket.post('session.unsubscribe', { subscriptions: [subscription] });
        return this.#isShared ? undefined : this.#socket.post('session.unsubscribe', { events: [event] });
      });
    });
    await Promise.all(changes);
  }

  /** False if the events would still come, for the client. */
  pause(module: string, isPaused: boolean): boolean {
    if (isPaused) this.#paused.add(module);
    else this.#paused.delete(module);
    void this.update();
    return !this.#events.some((event) => covers([module], event) && this.#clientWants(event));
  }

  /** Whether a message that starts so is an event which only the observer asked for. */
  isOwn(start: string): boolean {
    const event = EVENT_NAME.exec(start)?.[1] ?? '';
    return this.#events.includes(event) && !this.#clientWants(event);
  }

  /** Takes a command of the client. Call the result with its reply's `result`. */
  onClientCommand(method: unknown, params: unknown): ((result: unknown) => void) | undefined {
    const { events, subscriptions } = objectOf(params);
    if (method === 'session.subscribe' && this.#clients.length < MAX_CLIENT_SUBSCRIPTIONS) {
      // One that is too long to read may ask for anything.
      const added: ClientSubscription = {
        events: params ? textsOf(events) : [...this.#events],
      };
      this.#clients.push(added);
      void this.update();
      return (result) => {
        added.id = objectOf(result).subscription;
      };
    }
    if (method !== 'session.unsubscribe') return undefined;
    return (result) => {
      if (!result) return;
      this.#clients = this.#clients
        .filter(({ id }) => !textsOf(subscriptions).includes(textOf(id)))
        .map((kept) => ({ ...kept, events: kept.events.filter((event) => !covers(textsOf(events), event)) }))
        .filter((kept) => kept.events.length > 0);
      // By name, it ends everyone's.
      for (const event of this.#own.keys()) if (covers(textsOf(events), event)) this.#own.delete(event);
      void this.update();
    };
  }

  #clientWants(event: string): boolean {
    return this.#clients.some(({ events }) => covers(events, event));
  }
}
