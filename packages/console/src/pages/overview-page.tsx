import type { Overview } from '@wdgrid/gateway/api';
import { GRID_URL, useLoaded } from '../api.js';
import { dateAndTime, duration, hostOf } from '../format.js';
import { EndSession } from '../parts/action.js';
import { Badge, Card, Problem, SessionCell, Table, Tile } from '../parts/common.js';
import { Nodes } from '../parts/nodes.js';
import { Teams } from '../parts/teams.js';
import { TimeChart } from '../parts/time-chart.js';
import { setParams } from '../route.js';

interface Shown {
  readonly overview: Overview;
  readonly isLive: boolean;
}

export function OverviewPage({ live, params }: { live: Overview; params: URLSearchParams }) {
  const at = Number(params.get('at')) || undefined;
  const past = useLoaded<Overview>(at === undefined ? undefined : `api/overview?at=${at}`, { delayMs: 80 });
  const overview = (at !== undefined && past.data) || live;
  const isLive = overview === live;
  const troubled = overview.nodes.filter(({ phase }) => phase !== 'up').length;
  const oldest = overview.queue[0];
  return (
    <>
      <dl class="tiles">
        <Tile name="Slots in use" value={overview.used} note={`of ${overview.capacity}`} />
        <Tile
          name="Queued"
          value={overview.queued}
          note={oldest && `longest ${duration(overview.time - oldest.requestedAt)}`}
        />
        <Tile
          name="Nodes"
          value={overview.nodes.length}
          note={troubled > 0 ? `${troubled} not up` : undefined}
        />
      </dl>
      <TimeChart live={live} at={at} />
      <Problem error={past.error} />
      {at !== undefined && (
        <p class="notice warn row apart" aria-busy={past.isLoading}>
          <span>
            {isLive ? 'Going back to' : 'The grid as it was at'} {dateAndTime(isLive ? at : overview.time)}
          </span>
          <button type="button" onClick={() => setParams({ at: '' })}>
            Back to now
          </button>
        </p>
      )}
      {overview.teams.length > 0 && <Teams overview={overview} />}
      {overview.queued > 0 && <Queue overview={overview} isLive={isLive} />}
      <Running overview={overview} isLive={isLive} />
      <Nodes nodes={overview.nodes} isLive={isLive} />
    </>
  );
}

function Queue({ overview: { queue, queued, time }, isLive }: Shown) {
  return (
    <Card title="Queue" count={queued}>
      <Table columns={['Request', 'Wants', 'Waiting', 'Why', '']}>
        {queue.map((request) => (
          <tr key={request.requestId}>
            <SessionCell session={request} />
            <td>{request.browser}</td>
            <td class="number">{duration(time - request.requestedAt)}</td>
            <td class="reason">{request.reason}</td>
            <td class="tools">
              {isLive && <EndSession requestId={request.requestId} name={request.name} />}
            </td>
          </tr>
        ))}
      </Table>
      <Rest count={queued - queue.length} phase="queued" />
    </Card>
  );
}

function Running({ overview: { running, own, time, team }, isLive }: Shown) {
  const url = team ? GRID_URL.replace('//', `//${team}:TOKEN@`) : GRID_URL;
  const example = `new Builder().usingServer('${url}').forBrowser('chrome').build()`;
  return (
    <Card title="Sessions" count={own}>
      {own === 0 ? (
        <div class="empty">
          <p>
            {team ? 'Your team has no session running.' : 'No session is running.'} Point any WebDriver client
            at this grid, and name your tests with <code>se:name</code>:
          </p>
          <pre>{example}</pre>
        </div>
      ) : (
        <Table columns={['Session', 'Browser', 'Node', 'State', 'Age', '']}>
          {running.map((session) => (
            <tr key={session.requestId}>
              <SessionCell session={session} />
              <td>{session.browser}</td>
              <td>{hostOf(session.nodeUri)}</td>
              <td>
                <Badge state={session.phase} />
              </td>
              <td class="number">{duration(time - (session.startedAt ?? session.requestedAt))}</td>
              <td class="tools">
                {isLive && <EndSession requestId={session.requestId} name={session.name} />}
              </td>
            </tr>
          ))}
        </Table>
      )}
      <Rest count={own - running.length} phase="running" />
    </Card>
  );
}

function Rest({ count, phase }: { count: number; phase: string }) {
  return count > 0 ? (
    <p class="more">
      <a href={`#/history?ending=${phase}`}>{count} more: search them</a>
    </p>
  ) : null;
}
