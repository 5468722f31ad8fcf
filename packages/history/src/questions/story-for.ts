import { bodyFor, type Caller, OPERATOR, sees } from '@wdgrid/engine';
import { Event } from '@wdgrid/proto';
import type { Story } from './story.js';
import type { TimelineEntry } from './timeline.js';

/** A story of the caller's own, without what it says of other teams: those who held the slots are only counted. */
export function storyFor(caller: Caller, story: Story): Story {
  if (caller === OPERATOR) return story;
  const holders = story.wait.holders.filter((holder) => sees(caller, holder));
  const moreHolders = story.wait.moreHolders + story.wait.holders.length - holders.length;
  const events = story.events.flatMap(
    (entry) => entryFor(caller, entry, (id) => id === story.requestId) ?? [],
  );
  return { ...story, events, wait: { ...story.wait, holders, moreHolders } };
}

/** Nothing if it is not the team's to see. `owns` takes a request id. */
export function entryFor(
  team: string,
  entry: TimelineEntry,
  owns: (requestId: string) => boolean,
): TimelineEntry | undefined {
  const event = entry.event ? Event.fromJSON(entry.event) : undefined;
  const body = bodyFor(team, event?.body, owns);
  if (!event || !body) return undefined;
  return {
    ...entry,
    subject: body.$case === 'teamsChanged' ? '' : entry.subject,
    event: Event.toJSON({ ...event, body }),
    transitions: entry.transitions.filter(({ actor, id }) => actor !== 'session' || owns(id)),
  };
}
