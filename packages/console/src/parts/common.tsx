import type { Indexing, SessionSummary } from '@wdgrid/gateway/api';
import type { ComponentChildren } from 'preact';
import { sessionLink } from '../route.js';
import { toneOf } from '../states.js';

export function Badge({ state }: { state: string }) {
  return <span class={`badge ${toneOf(state)}`}>{state}</span>;
}

export function Card({
  title,
  count,
  tools,
  children,
}: {
  title: string;
  count?: number;
  tools?: ComponentChildren;
  children: ComponentChildren;
}) {
  return (
    <section class="card" aria-label={title}>
      <div class="card-head">
        <h2>
          {title} {count !== undefined && <span class="muted">{count}</span>}
        </h2>
        {tools}
      </div>
      {children}
    </section>
  );
}

export function Table({ columns, children }: { columns: readonly string[]; children: ComponentChildren }) {
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column}>{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function SessionCell({
  session: { requestId, sessionId, name, team },
}: {
  session: Pick<SessionSummary, 'requestId' | 'sessionId' | 'name' | 'team'>;
}) {
  const id = (sessionId ?? requestId).slice(0, 8);
  return (
    <td class="name">
      <a href={sessionLink(requestId)}>{name || id}</a> {name && <code class="muted">{id}</code>}
      {team && <span class="muted"> · {team}</span>}
    </td>
  );
}

export function Problem({ error }: { error: string | undefined }) {
  return error ? (
    <p role="alert" class="notice bad">
      {error}
    </p>
  ) : null;
}

export function IndexNotice({ of }: { of: Indexing | undefined }) {
  return of?.indexing ? (
    <p role="status" class="notice warn">
      The history index is being built, and has read {of.indexing.percent}%. Until it is done, answers are
      slow or lack sessions and causes.
    </p>
  ) : null;
}

export function Tile({
  name,
  value,
  note,
  tone = '',
}: {
  name: string;
  value: number | string;
  note?: string | undefined;
  tone?: string;
}) {
  return (
    <div class={`card ${tone}`}>
      <dt class="muted">{name}</dt>
      <dd>
        <strong>{value}</strong> <span class="muted">{note}</span>
      </dd>
    </div>
  );
}
