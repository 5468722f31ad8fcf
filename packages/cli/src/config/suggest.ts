import { closest, distance } from 'fastest-levenshtein';

/** A sentence to append to a complaint about a name, if one of the known names is close to it. */
export function suggest(name: string, known: readonly string[]): string {
  const typed = name.toLowerCase().slice(0, 100);
  const best = known.length > 0 ? closest(typed, known) : undefined;
  return best !== undefined && distance(typed, best) <= Math.max(2, best.length / 3)
    ? ` Did you mean ${best}?`
    : '';
}
