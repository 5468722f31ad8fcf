import { useMemo, useState } from 'preact/hooks';
import { duration, offset } from '../format.js';
import { ComparisonPanel } from './comparison-panel.js';
import type { Cursor } from './cursor.js';
import { LongList } from './long-list.js';
import { indexAt, type PageEvent, type Recording } from './recording.js';
import { Tabs } from './tabs.js';

const NETWORK = { At: 'at', Status: 'status', Request: '', Type: 'type', Took: 'took' };
const CONSOLE = { At: 'at', Message: '' };

export interface PagePaneProps {
  readonly recording: Recording;
  readonly cursor: Cursor;
  /** The request to compare, if it can be. */
  readonly comparable: string | undefined;
}

/** What the page did, in step with the cursor. */
export function PagePane({ recording, cursor, comparable }: PagePaneProps) {
  const { requests, messages } = recording;
  const faults = useMemo(
    () => [requests, messages].map((list) => list.filter(({ tone }) => tone === 'fault')),
    [requests, messages],
  );
  const [failedRequests = [], errors = []] = faults;
  const [tab, setTab] = useState(errors.length > 0 && requests.length === 0 ? 'Console' : 'Network');
  const [onlyErrors, setOnlyErrors] = useState(false);
  const count = (all: readonly unknown[], bad: readonly unknown[]) => (
    <>
      <span class="muted">{all.length.toLocaleString()}</span>
      {bad.length > 0 && <span class="badge bad">{bad.length.toLocaleString()}</span>}
    </>
  );
  const tabs = {
    Network: count(requests, failedRequests),
    Console: count(messages, errors),
    Compare: comparable !== undefined && null,
  };
  const tools = tab !== 'Compare' && (
    <label class="row tight">
      <input type="checkbox" checked={onlyErrors} onChange={() => setOnlyErrors(!onlyErrors)} /> Errors only
    </label>
  );
  const events =
    tab === 'Network' ? (onlyErrors ? failedRequests : requests) : onlyErrors ? errors : messages;
  return (
    <Tabs label="What the page did" tabs={tabs} chosen={tab} onChoose={setTab} tools={tools}>
      {tab === 'Compare' && comparable ? (
        <ComparisonPanel requestId={comparable} seek={cursor.seek} />
      ) : (
        <Events key={tab} label={tab} events={events} recording={recording} cursor={cursor} />
      )}
    </Tabs>
  );
}

function Events({
  label,
  events,
  recording,
  cursor,
}: {
  label: string;
  events: readonly PageEvent[];
  recording: Recording;
  cursor: Cursor;
}) {
  const { since, steps } = recording;
  // Several may have the same time, so the time alone does not say which was chosen.
  const [chosen, setChosen] = useState<PageEvent>();
  const isChosen = chosen?.time === cursor.time;
  const current = isChosen && events.includes(chosen) ? events.indexOf(chosen) : indexAt(events, cursor.time);
  const stepStart = steps[cursor.step]?.time ?? since;
  const classOf = ({ time, tone }: PageEvent) =>
    [tone === 'fault' && 'failed', time > cursor.time ? 'later' : time >= stepStart && 'during']
      .filter(Boolean)
      .join(' ');
  const cellsOf = ({ time, text, request }: PageEvent) =>
    request
      ? [
          offset(time - since),
          request.pending
            ? 'pending'
            : request.status || (request.failure === 'cancelled' ? 'cancelled' : 'failed'),
          <>
            {request.method} <code>{request.url}</code> <span class="problem">{request.failure}</span>
          </>,
          request.type,
          duration(request.ms),
        ]
      : [offset(time - since), text];
  return (
    <>
      <LongList
        label={label}
        items={events}
        columns={label === 'Network' ? NETWORK : CONSOLE}
        current={current}
        whenEmpty="The grid saw none."
        onChoose={(event) => {
          setChosen(event);
          cursor.seek(event.time);
        }}
        classOf={classOf}
        cellsOf={cellsOf}
      />
      {isChosen && <pre class="details">{fullTextOf(chosen)}</pre>}
    </>
  );
}

const fullTextOf = ({ exception, console, text }: PageEvent) =>
  exception ? [exception.message, ...exception.stack].join('\n  at ') : (console?.text ?? text);
