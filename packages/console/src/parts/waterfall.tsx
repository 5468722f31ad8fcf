import type { Story, Trace } from '@wdgrid/gateway/api';
import { useState } from 'preact/hooks';
import { duration } from '../format.js';
import { Card, Table } from './common.js';

const PAGE_SIZE = 300;

const isFailure = (trace: Trace) =>
  trace.kind === 'gap' || (trace.kind === 'command' && trace.error !== undefined);

/** A session's commands along its time. Of a long one the end is shown first, where tests fail. */
export function Waterfall({ story: { traces, earlierTraces, startedAt } }: { story: Story }) {
  const [onlyErrors, setOnlyErrors] = useState(false);
  const [shown, setShown] = useState(PAGE_SIZE);
  const rows = onlyErrors ? traces.filter(isFailure) : traces;
  const start = Math.min(startedAt ?? Number.POSITIVE_INFINITY, traces[0]?.time ?? 0);
  const end = traces.reduce(
    (latest, trace) => Math.max(latest, trace.time + (trace.kind === 'command' ? trace.ms : 0)),
    start + 1,
  );
  const share = (ms: number) => `${(100 * ms) / (end - start)}%`;

  const tools = traces.some(isFailure) && (
    <label class="row">
      <input type="checkbox" checked={onlyErrors} onChange={() => setOnlyErrors(!onlyErrors)} /> Errors only
    </label>
  );
  return (
    <Card title="Commands" count={traces.length + earlierTraces} tools={tools}>
      {rows.length > shown && (
        <p class="more">
          <button type="button" onClick={() => setShown(2 * shown)}>
            Show earlier ones ({rows.length - shown})
          </button>
        </p>
      )}
      {rows.length === 0 ? (
        <p class="empty">None are stored: it sent none, tracing was off, or retention has removed them.</p>
      ) : (
        <Table columns={['At', 'Command', 'Took', 'Driver', 'Timeline']}>
          {rows.slice(-shown).map((trace, index) => (
            <tr key={index} class={isFailure(trace) ? 'failed' : ''}>
              <td class="number muted">{duration(trace.time - start)}</td>
              <td class="command">
                <Description trace={trace} />
              </td>
              <td class="number">{trace.kind === 'command' && duration(trace.ms)}</td>
              <td class="number muted">
                {trace.kind === 'command' && trace.driverMs !== undefined && duration(trace.driverMs)}
              </td>
              <td class="track">
                <i
                  style={{
                    marginLeft: share(trace.time - start),
                    width: share(trace.kind === 'command' ? trace.ms : 0),
                  }}
                />
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}

function Description({ trace }: { trace: Trace }) {
  if (trace.kind === 'gap') return <span class="error">{trace.dropped} traces were lost here</span>;
  if (trace.kind === 'event')
    return (
      <>
        Event {trace.eventType} <code class="muted">{JSON.stringify(trace.payload)}</code>
      </>
    );
  const { command, target, status, error, message = '' } = trace;
  return (
    <>
      {command} <code class="muted">{target}</code>
      {trace.foundNothing && (
        <>
          {' '}
          <span class="badge warn">found nothing</span>
        </>
      )}
      {status === 0 && <p class="muted">The client left before the reply</p>}
      {error !== undefined && (
        <p class="error">
          {message.startsWith(error) ? '' : `${error}: `}
          {message.split('\n')[0]}
        </p>
      )}
    </>
  );
}
