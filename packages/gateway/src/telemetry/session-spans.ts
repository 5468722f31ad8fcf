import type { Session } from '@wdgrid/engine';
import type { HttpRequest, HttpResponse } from '@wdgrid/http';
import { commandName, commandRoute, testInfoOf, textOf } from '@wdgrid/webdriver';
import {
  contextIn,
  enterSpan,
  type Span,
  type SpanAttributes,
  spanOf,
  type TraceContext,
  type Tracing,
} from './tracing.js';

export function requestAttributes(masked: Session['alternatives'], team: string | undefined): SpanAttributes {
  const { name, build } = testInfoOf(masked);
  return { 'test.case.name': name || undefined, 'wdgrid.build': build || undefined, 'wdgrid.team': team };
}

/** From the log's copy of the session, in which credentials are masked. */
export function sessionAttributes(session: Session | undefined): SpanAttributes {
  if (!session) return {};
  return {
    'session.id': session.sessionId ?? undefined,
    ...requestAttributes(session.alternatives, session.team),
    'wdgrid.request.id': session.requestId,
    'wdgrid.node.id': session.placement?.nodeId,
    'wdgrid.browser': textOf((session.capabilities ?? session.alternatives[0])?.browserName) || undefined,
  };
}

/** Sends a command to its node within a span of its own, and says in the request's span whose command it is. */
export async function sendTraced(
  tracing: Tracing,
  session: Session | undefined,
  request: HttpRequest,
  send: () => Promise<HttpResponse>,
): Promise<HttpResponse> {
  const { method, path } = request;
  const attributes = { ...sessionAttributes(session), 'wdgrid.command': commandName(method, path) };
  const [template, node] = [commandRoute(method, path), URL.parse(session?.placement?.nodeUri ?? '')];
  spanOf(request)?.set(attributes);
  const span = tracing.start(template ? `${method} ${template}` : method, {
    kind: 'client',
    parent: contextIn(request),
    attributes: {
      ...attributes,
      'http.request.method': method,
      'url.template': template,
      'url.full': node ? node.origin + path : undefined,
      'server.address': node?.hostname,
      'server.port': Number(node?.port) || undefined,
    },
  });
  if (session?.sessionId) tracing.relate(session.sessionId, span.context);
  enterSpan(request, span);
  try {
    const reply = await send();
    span.set({ 'http.response.status_code': reply.status });
    span.end({ error: reply.status >= 400 ? String(reply.status) : undefined });
    return reply;
  } catch (error) {
    span.end({ error: '_OTHER' });
    throw error;
  }
}

/** Shows a request's way to its browser as spans: `queue`, `claim` and `start`, again for each attempt. */
export class StartSpans {
  readonly #tracing: Tracing;
  readonly #parent: TraceContext;
  readonly #ended: {
    readonly name: string;
    readonly from: number;
    readonly to: number;
    readonly error?: string;
  }[] = [];
  #open = { name: 'queue', from: Date.now() };
  #session: Session | undefined;

  constructor(tracing: Tracing, parent: TraceContext) {
    this.#tracing = tracing;
    this.#parent = parent;
  }

  readonly onChange = (session: Session): void => {
    const { phase, placement, requestId } = session;
    if (phase !== 'ended') this.#session = session;
    this.#tracing.relate(requestId, this.#parent);
    if (phase === 'queued' && this.#open.name === 'start') this.#next('queue', Date.now(), 'start-failed');
    if (phase !== 'starting' || this.#open.name !== 'queue') return;
    // A claim takes from this gateway's proposal until the log has accepted it.
    this.#next('claim', Math.max(this.#open.from, placement?.claimedAt ?? 0));
    this.#next('start', Date.now());
  };

  /** The spans are made only now, so that all of them carry the session's id. */
  end(error?: string): void {
    this.#next('', Date.now(), error);
    const attributes = sessionAttributes(this.#session);
    for (const { name, from, to, error } of this.#ended) {
      const span: Span = this.#tracing.start(name, { parent: this.#parent, attributes, time: from });
      span.end({ error, time: to });
    }
  }

  #next(name: string, time: number, error?: string): void {
    this.#ended.push({ ...this.#open, to: time, error });
    this.#open = { name, from: time };
  }
}
