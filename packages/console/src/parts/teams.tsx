import type { Overview } from '@wdgrid/gateway/api';
import { duration } from '../format.js';
import { Card, Table } from './common.js';

const ofLimit = (count: number, limit: number | undefined) =>
  limit === undefined ? count : `${count} of ${limit}`;

/** What each team has of the grid. A team is shown its own row alone. */
export function Teams({ overview: { teams, team } }: { overview: Overview }) {
  return (
    <Card title={team ? 'Your team' : 'Teams'} count={team ? undefined : teams.length}>
      <Table columns={['Team', 'Sessions', 'Queued', 'Longest wait', 'Weight']}>
        {teams.map(({ name, sessions, maxSessions, queued, maxQueued, longestWaitMs, weight }) => (
          <tr key={name}>
            <td class="name">
              <a href={`#/history?team=${name}`}>{name}</a>
            </td>
            <td class="number">{ofLimit(sessions, maxSessions)}</td>
            <td class="number">{ofLimit(queued, maxQueued)}</td>
            <td class="number">{queued > 0 && duration(longestWaitMs)}</td>
            <td class="number">{weight}</td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
