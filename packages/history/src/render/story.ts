import { describeEnding } from '@wdgrid/proto';
import type { Story } from '../questions/story.js';
import type { TimelineEntry, Transition } from '../questions/timeline.js';
import { duration } from '../wording/duration.js';
import { causeLines, evidenceLines, type Locate } from './cause.js';
import { timelineLines } from './session-timeline.js';
import { clock, printable, stamp, table } from './terminal.js';

function transitionText({ actor, label, from, to, detail }: Transition): string {
  return `${actor} ${label}: ${from ? `${from} → ` : ''}${to}${detail && `, ${detail}`}`;
}

function effectsOf({ refused, subject, transitions }: TimelineEntry): string[] {
  if (refused) return [`${subject && `${subject}: `}refused, ${refused}`];
  return transitions.length > 0 ? transitions.map(transitionText) : [subject];
}

export function renderEntry(entry: TimelineEntry): string[] {
  const head = `${(entry.time ?? '').padEnd(24)} ${`#${entry.offset}`.padStart(7)}  ${entry.type.padEnd(20)}`;
  return effectsOf(entry).map(
    (effect, index) => `${index === 0 ? head : ' '.repeat(head.length)}  ${printable(effect)}`,
  );
}

export function renderStory(story: Story, locate: Locate = () => undefined): string[] {
  const { sessionId, requestId, name, verdict, asked, ending } = story;
  const section = (title: string, lines: readonly string[]) =>
    lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
  const paragraph = (text: string) => text.split('\n').map(printable);
  return [
    printable(`${sessionId ? `Session ${sessionId}` : `Request ${requestId}`}${name && ` "${name}"`}`),
    ...(story.team ? [printable(`Team ${story.team}`)] : []),
    ...(story.build ? [printable(`Build ${story.build}`)] : []),
    ...(story.tags.length > 0 ? [printable(`Tags: ${story.tags.join(', ')}`)] : []),
    ...(story.cause ? causeLines(story.cause) : []),
    printable(verdict.split('\n')[0] ?? ''),
    ...section('Evidence', evidenceLines(story, locate)),
    ...section(
      `Asked at ${stamp(story.requestedAt)}`,
      asked.map((alternative) => printable(JSON.stringify(alternative))),
    ),
    // A gateway of an earlier release tells none.
    ...section('Not as asked', (story.notes ?? []).map(printable)),
    ...section(`Waited ${duration(story.wait.ms)}`, waitLines(story)),
    ...section(
      'Ran on',
      story.nodeUri
        ? [`${story.nodeUri} (node ${story.nodeId}), ${story.browser}`, ...(story.launch ?? [])].map(
            printable,
          )
        : [],
    ),
    ...section(
      'Events',
      table(
        story.events.flatMap((entry) =>
          effectsOf(entry).map((effect) => [
            clock(entry.time ?? 0),
            `#${entry.offset}`,
            effect.split('\n')[0] ?? '',
          ]),
        ),
      ),
    ),
    ...section('Failed starts', failedStarts(story).flatMap(paragraph)),
    ...section(
      story.pageEvents.length > 0 ? 'Commands, and what the page did' : 'Commands',
      sessionId ? timelineLines(story) : [],
    ),
    ...section(ending ? `Ended at ${stamp(ending.at)}` : '', ending ? paragraph(describeEnding(ending)) : []),
  ];
}

/** Those whose message has more than the one line that the events show. */
function failedStarts({ events }: Story): string[] {
  return events.flatMap(({ transitions }) =>
    transitions
      .filter(({ from, to, detail }) => from === 'starting' && to === 'queued' && detail.includes('\n'))
      .map(({ detail }) => detail),
  );
}

function waitLines({ wait: { reasons, holders, moreHolders } }: Story): string[] {
  if (reasons.length === 0) return ['A matching slot was free'];
  const held = holders.map(({ nodeUri, slot, sessionId, requestId, name, since, until }) => [
    `slot ${slot} of ${nodeUri}`,
    `held by ${sessionId ?? requestId}${name && ` "${name}"`}`,
    `from ${clock(since)} ${until === null ? 'on' : `to ${clock(until)}`}`,
  ]);
  return [
    ...table(reasons.map(({ time, text }) => [clock(time), text])),
    ...table(held),
    ...(moreHolders > 0
      ? [
          holders.length > 0
            ? `and by ${moreHolders} more`
            : `Held by ${moreHolders} session(s) of other teams`,
        ]
      : []),
  ];
}
