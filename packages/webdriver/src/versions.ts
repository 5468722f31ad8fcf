const isNumber = (segment: string) => /^\d+$/.test(segment);

function compareSegments(a = '0', b = '0'): number {
  if (isNumber(a) && isNumber(b)) return Math.sign(Number(a) - Number(b));
  const [left, right] = [a.toLowerCase(), b.toLowerCase()];
  return Number(left > right) - Number(left < right);
}

/** By dotted segments: numbers by value, words in any case. The shorter is padded with zeros. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [a.split('.'), b.split('.')];
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const order = compareSegments(left[index], right[index]);
    if (order !== 0) return order;
  }
  return 0;
}

/** A shorter request is a prefix: `131` fits `131.0.1`. */
export function versionFits(asked: string, offered: string): boolean {
  const segments = offered.split('.');
  return (
    offered !== '' &&
    asked.split('.').every((segment, index) => compareSegments(segment, segments[index]) === 0)
  );
}
