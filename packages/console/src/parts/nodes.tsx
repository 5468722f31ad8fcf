import type { NodeOverview } from '@wdgrid/gateway/api';
import { useState } from 'preact/hooks';
import { hostOf } from '../format.js';
import { Action } from './action.js';
import { Badge, Card } from './common.js';

const PAGE_SIZE = 48;
const MAX_SLOTS_DRAWN = 24;

export function Nodes({ nodes, isLive }: { nodes: readonly NodeOverview[]; isLive: boolean }) {
  const [text, setText] = useState('');
  const [shown, setShown] = useState(PAGE_SIZE);
  const matching = nodes
    .filter(({ nodeId, uri, phase, offers }) =>
      [nodeId, uri, phase, ...offers.map(({ browser }) => browser)]
        .join(' ')
        .toLowerCase()
        .includes(text.toLowerCase()),
    )
    .sort((a, b) => Number(a.phase === 'up') - Number(b.phase === 'up'));
  const filter = nodes.length > 6 && (
    <input
      type="search"
      aria-label="Filter nodes"
      placeholder="Address, browser or state"
      value={text}
      onInput={({ currentTarget }) => setText(currentTarget.value)}
    />
  );
  return (
    <Card title="Nodes" count={nodes.length} tools={filter}>
      {nodes.length === 0 && (
        <div class="empty">
          <p>No node has joined. On a machine with browsers, add an agent with the gateway's gRPC address:</p>
          <pre>wdgrid agent --gateway {location.hostname}:4443</pre>
        </div>
      )}
      <ul class="nodes">
        {matching.slice(0, shown).map((node) => (
          <Node key={node.nodeId} node={node} isLive={isLive} />
        ))}
      </ul>
      {matching.length > shown && (
        <p class="more">
          <button type="button" onClick={() => setShown(2 * shown)}>
            Show more of {matching.length}
          </button>
        </p>
      )}
    </Card>
  );
}

function Node({
  node: { nodeId, uri, phase, fault, used, maxSessions, offers, missing, team },
  isLive,
}: {
  node: NodeOverview;
  isLive: boolean;
}) {
  return (
    <li>
      <div class="row apart">
        <a class="name" href={`#/history?node=${encodeURIComponent(nodeId)}`} title={nodeId}>
          {hostOf(uri)}
        </a>
        <Badge state={phase} />
      </div>
      {offers.map(({ browser, count, used: taken }, group) => (
        <div class="row apart" key={group}>
          <span class="muted">{browser}</span>
          <span class="slots" role="img" aria-label={`${taken} of ${count} slots in use`}>
            {count > MAX_SLOTS_DRAWN
              ? `${taken} / ${count}`
              : Array.from({ length: count }, (_, slot) => (
                  <i key={slot} class={slot < taken ? 'taken' : ''} />
                ))}
          </span>
        </div>
      ))}
      {missing?.drivers.map(({ name, cause }, index) => (
        <p class="error" key={index}>
          {name} is not offered. {cause}
        </p>
      ))}
      {team && <p class="muted">Reserved for {team}</p>}
      {fault && <p class="error">{fault}</p>}
      <div class="row apart foot">
        <span class="muted">
          {used} of {maxSessions} sessions
        </span>
        {isLive && phase !== 'draining' && (
          <Action
            label="Drain"
            question={`Drain ${hostOf(uri)}? It finishes its sessions, takes no more, and exits.`}
            method="POST"
            path={`api/nodes/${encodeURIComponent(nodeId)}/drain`}
          />
        )}
      </div>
    </li>
  );
}
