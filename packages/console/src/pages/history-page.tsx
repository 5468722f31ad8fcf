import type { Indexing, SessionList } from '@wdgrid/gateway/api';
import { useFollowed } from '../api.js';
import { dateAndTime, duration, hostOf, shortBrowser } from '../format.js';
import { Badge, Card, IndexNotice, Problem, SessionCell, Table } from '../parts/common.js';
import { buildLink, setParams } from '../route.js';
import { ENDINGS } from '../states.js';

const FIELDS = { text: 'Name or id', browser: 'Browser', node: 'Node', build: 'Build', tag: 'Tag' };

export function HistoryPage({ params }: { params: URLSearchParams }) {
  const { data, error, isLoading } = useFollowed<SessionList & Indexing>(
    `api/sessions?${params}`,
    undefined,
    { delayMs: 150 },
  );
  const search = (name: string, value: string) => setParams({ [name]: value, page: '' });
  const older = new URLSearchParams({ ...Object.fromEntries(params), page: data?.nextPageToken ?? '' });

  const hasTeams = params.has('team') || data?.sessions.some(({ team }) => team);
  const tools = (
    <search class="row">
      {Object.entries(hasTeams ? { ...FIELDS, team: 'Team' } : FIELDS).map(([name, label]) => (
        <input
          key={name}
          type="search"
          aria-label={label}
          placeholder={label}
          defaultValue={params.get(name) ?? ''}
          onInput={({ currentTarget }) => search(name, currentTarget.value)}
        />
      ))}
      <select
        aria-label="Ending"
        value={params.get('ending') ?? ''}
        onChange={({ currentTarget }) => search('ending', currentTarget.value)}
      >
        <option value="">Any outcome</option>
        {['failed', 'passed', 'skipped', 'queued', 'running', ...Object.keys(ENDINGS)].map((ending) => (
          <option key={ending}>{ending}</option>
        ))}
      </select>
    </search>
  );
  return (
    <Card title="History" tools={tools}>
      <Problem error={error} />
      <IndexNotice of={data} />
      <div aria-busy={isLoading}>
        {data?.sessions.length === 0 && (
          <p class="empty">
            {data.nextPageToken ? 'Nothing fits in this stretch of the log.' : 'No session fits.'}
          </p>
        )}
        {!!data?.sessions.length && (
          <Table columns={['Session', 'Outcome', 'Build', 'Browser', 'Node', 'Asked', 'Waited', 'Ran']}>
            {data.sessions.map((session) => {
              const {
                requestId,
                browser,
                nodeUri,
                requestedAt,
                startedAt,
                ending,
                phase,
                outcome,
                cause,
                build,
              } = session;
              const waitedUntil = startedAt ?? ending?.at;
              return (
                <tr key={requestId}>
                  <SessionCell session={session} />
                  <td class="outcome" title={cause?.summary}>
                    <Badge state={outcome === 'running' ? phase : outcome} />{' '}
                    <span class="muted">
                      {cause?.headline ?? (ending?.reason === 'client-quit' ? '' : ending?.reason)}
                    </span>
                  </td>
                  <td class="build">{build && <a href={buildLink(build)}>{build}</a>}</td>
                  <td class="number" title={browser}>
                    {shortBrowser(browser)}
                  </td>
                  <td>{hostOf(nodeUri)}</td>
                  <td class="number">{dateAndTime(requestedAt)}</td>
                  <td class="number">{waitedUntil && duration(waitedUntil - requestedAt)}</td>
                  <td class="number">{startedAt && ending && duration(ending.at - startedAt)}</td>
                </tr>
              );
            })}
          </Table>
        )}
        {data?.nextPageToken && (
          <p class="more">
            <a href={`#/history?${older}`}>Older</a>
          </p>
        )}
      </div>
    </Card>
  );
}
