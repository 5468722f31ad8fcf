import type { JudgedSession } from '../sessions/outcome.js';

/** Text is looked for anywhere in its field, in any case. A build, a tag and a team must be whole. */
export interface SessionFilter {
  /** In the name, or at the start of an id. */
  readonly text?: string;
  readonly browser?: string;
  /** In its id or URI. */
  readonly node?: string;
  /** A reason, a phase, or `passed`, `failed` or `skipped`. */
  readonly ending?: string;
  readonly build?: string;
  readonly tag?: string;
  readonly team?: string | undefined;
}

export const isOutcomeFilter = (ending = '') => /^(?:passed|failed|skipped)$/.test(ending);

export function passes(
  { text, browser, node, ending, build, tag, team }: SessionFilter,
  session: JudgedSession,
): boolean {
  const has = (part: string | undefined, ...fields: (string | null)[]) =>
    !part || fields.some((field) => field?.toLowerCase().includes(part.toLowerCase()));
  return (
    (has(text, session.name) ||
      [session.sessionId, session.requestId].some((id) => id?.startsWith(text ?? ''))) &&
    has(browser, session.browser) &&
    has(node, session.nodeId, session.nodeUri) &&
    (!team || session.team === team) &&
    (!build || session.build === build) &&
    (!tag || session.tags.includes(tag)) &&
    (!ending ||
      (isOutcomeFilter(ending)
        ? session.outcome === ending
        : ending === session.ending?.reason || ending === session.phase))
  );
}
