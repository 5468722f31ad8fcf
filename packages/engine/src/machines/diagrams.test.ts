import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { gatewayMachine } from './gateway-machine.js';
import { nodeMachine } from './node-machine.js';
import { sessionMachine } from './session-machine.js';

const PAGE = fileURLToPath(new URL('../../../../docs/architecture.md', import.meta.url));

/** Mermaid's lines for what is inside a state. Transitions that stay where they are are left out. */
function linesOf(parent) {
  const children = Object.values(parent.states);
  if (parent.type === 'parallel') return children.flatMap((region) => ['--', ...linesOf(region)]).slice(1);
  const arrows = (from, source) => {
    const moves = [...source.transitions.values()]
      .flat()
      .filter(({ target }) => children.includes(target?.[0]) && target[0] !== from);
    return [...groupByTarget(moves)].map(
      ([to, events]) => `${from.key} --> ${to}: ${[...events].join(', ')}`,
    );
  };
  return [
    `[*] --> ${parent.config.initial}`,
    ...children.flatMap((child) => [
      ...(child.type === 'parallel'
        ? [`state ${child.key} {`, ...linesOf(child).map((line) => `  ${line}`), '}']
        : []),
      ...arrows(child, child),
      ...arrows(child, parent),
      ...(child.type === 'final' ? [`${child.key} --> [*]`] : []),
    ]),
  ];
}

function groupByTarget(moves) {
  const events = new Map();
  for (const { target, eventType } of moves)
    events.set(target[0].key, new Set([...(events.get(target[0].key) ?? []), eventType]));
  return events;
}

test('the state diagrams are those of the machines', async () => {
  const diagrams = [sessionMachine, nodeMachine, gatewayMachine].map(({ id, root }) =>
    [
      '```mermaid',
      '---',
      `title: ${id}`,
      '---',
      'stateDiagram-v2',
      ...linesOf(root).map((line) => `  ${line}`),
      '```',
    ].join('\n'),
  );
  const page = readFileSync(PAGE, 'utf8');
  expect(page).toContain('```mermaid');
  await expect(page.replace(/```mermaid.*```/s, diagrams.join('\n\n'))).toMatchFileSnapshot(PAGE);
});
