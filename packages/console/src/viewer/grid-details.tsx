import type { Story } from '@wdgrid/gateway/api';
import { hostOf, timeOfDay } from '../format.js';
import { Card, Table } from '../parts/common.js';
import { sessionLink } from '../route.js';

/** What the grid itself did with a session. */
export function GridDetails({ story, hasLinks }: { story: Story; hasLinks: boolean }) {
  return (
    <>
      <Remarks title="Not as asked" lines={story.notes} />
      <Remarks title="How the browser was launched" lines={story.launch} />
      {story.wait.reasons.length > 0 && <Wait wait={story.wait} hasLinks={hasLinks} />}
      <Events events={story.events} />
      <Card title="Capabilities">
        <details>
          <summary>Asked for</summary>
          <pre>{JSON.stringify(story.asked, null, 2)}</pre>
        </details>
        {story.granted && (
          <details>
            <summary>Granted</summary>
            <pre>{JSON.stringify(story.granted, null, 2)}</pre>
          </details>
        )}
      </Card>
    </>
  );
}

function Remarks({ title, lines }: { title: string; lines: readonly string[] }) {
  if (lines.length === 0) return null;
  return (
    <Card title={title}>
      {lines.map((line) => (
        <p key={line} class="line">
          {line}
        </p>
      ))}
    </Card>
  );
}

function Wait({
  wait: { reasons, holders, moreHolders },
  hasLinks,
}: {
  wait: Story['wait'];
  hasLinks: boolean;
}) {
  return (
    <Card title="Why it waited">
      {reasons.map(({ time, text }) => (
        <p key={time} class="line">
          <span class="muted">{timeOfDay(time)}</span> {text}
        </p>
      ))}
      {holders.length > 0 && (
        <Table columns={['Held by', 'Node', 'Slot', 'From', 'Until']}>
          {holders.map(({ requestId, sessionId, name, nodeUri, slot, since, until }) => (
            <tr key={requestId}>
              <td class="name">
                <a href={hasLinks ? sessionLink(requestId) : undefined}>{name || (sessionId ?? requestId)}</a>
              </td>
              <td>{hostOf(nodeUri)}</td>
              <td>{slot}</td>
              <td>{timeOfDay(since)}</td>
              <td>{until === null ? 'after the wait' : timeOfDay(until)}</td>
            </tr>
          ))}
        </Table>
      )}
      {moreHolders > 0 && (
        <p class="more muted">
          {holders.length > 0
            ? `and ${moreHolders} more`
            : `Held by ${moreHolders} session(s) of other teams`}
        </p>
      )}
    </Card>
  );
}

function Events({ events }: { events: Story['events'] }) {
  return (
    <Card title="Events">
      <Table columns={['Time', 'Offset', 'Event', 'Effect']}>
        {events.map(({ offset, time, type, refused, subject, transitions }) => (
          <tr key={offset}>
            <td class="number">{time && timeOfDay(time)}</td>
            <td class="number muted">{offset}</td>
            <td>
              <code>{type}</code>
            </td>
            <td class="reason">
              {refused && <span class="muted">Refused: {refused}</span>}
              {!refused && transitions.length === 0 && subject}
              {transitions.map(({ actor, id, to, detail }) => (
                <p key={id}>
                  The {actor} is {to}
                  {detail && `: ${detail}`}
                </p>
              ))}
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
