import { readFileSync } from 'node:fs';

/** Runs a measurement several times, and gives its median and spread. */
export async function inRounds(count, measure) {
  const values = [];
  for (let round = 0; round < count; round++) values.push(await measure(round));
  return summarise(values);
}

export function summarise(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const median = sorted[sorted.length >> 1];
  const short = (value) => Number(value.toPrecision(3)).toLocaleString('en');
  return { median, toString: () => `${short(median)} (${short(sorted[0])} to ${short(sorted.at(-1))})` };
}

/** How often a second `work` completes, with this many at once. */
export async function rateOf(work, { workers, seconds }) {
  const start = performance.now();
  let count = 0;
  const loop = async (_, worker) => {
    for (; performance.now() - start < seconds * 1000; count++) await work(worker);
  };
  await Promise.all(Array.from({ length: workers }, loop));
  return (count * 1000) / (performance.now() - start);
}

/** The CPU time that a process has used, on Linux. */
export function cpuMsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

/** A process's resident memory in MB, now (`VmRSS`) or at its highest (`VmHWM`), on Linux. */
export function memoryOf(pid, field = 'VmRSS') {
  return (
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'latin1'))[1]) / 1024
  );
}
