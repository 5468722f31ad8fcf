import type { Activity, Overview } from '@wdgrid/gateway/api';
import { useEffect, useState } from 'preact/hooks';
import { useLoaded } from '../api.js';
import { dateAndTime } from '../format.js';
import { setParams } from '../route.js';
import { Card, Problem } from './common.js';

const HOUR_MS = 3_600_000;
const RANGES = {
  '15 minutes': HOUR_MS / 4,
  '1 hour': HOUR_MS,
  '1 day': 24 * HOUR_MS,
  '1 week': 168 * HOUR_MS,
  '30 days': 720 * HOUR_MS,
};
const [WIDTH, HEIGHT, MAX_SAMPLES, SLIDER_STEPS] = [1_000, 100, 600, 1_000];

type Sample = Activity['samples'][number];

/** Slots in use and queue depth, over a slider that moves the page through time. */
export function TimeChart({ live, at }: { live: Overview; at: number | undefined }) {
  const [rangeMs, setRangeMs] = useState(HOUR_MS);
  const { data, error } = useLoaded<Activity>(`api/activity?ms=${rangeMs}`);
  const [samples, setSamples] = useState<readonly Sample[]>([]);
  useEffect(() => setSamples(data?.samples ?? []), [data]);
  useEffect(() => setSamples((earlier) => extended(earlier, live, rangeMs)), [live, rangeMs]);

  const end = live.time;
  const start = Math.min(samples[0]?.time ?? end, end - 1);
  const top = Math.max(1, live.capacity, ...samples.flatMap(({ used, queued }) => [used, queued]));
  const x = (time: number) => (WIDTH * (time - start)) / (end - start);
  const steps = (key: 'used' | 'queued') =>
    `M0 ${HEIGHT}${samples.map((sample) => `H${x(sample.time).toFixed(1)}V${(HEIGHT * (1 - sample[key] / top)).toFixed(1)}`).join('')}H${WIDTH}`;
  const slide = (position: number) =>
    setParams({
      at:
        position >= SLIDER_STEPS ? '' : String(Math.round(start + ((end - start) * position) / SLIDER_STEPS)),
    });

  const tools = (
    <div class="row">
      <span class="key used">Slots in use</span>
      <span class="key queued">{data?.hidesQueue ? 'Queued since you opened this page' : 'Queued'}</span>
      <select
        aria-label="Range"
        value={rangeMs}
        onChange={({ currentTarget }) => setRangeMs(Number(currentTarget.value))}
      >
        {Object.entries(RANGES).map(([name, ms]) => (
          <option key={name} value={ms}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
  return (
    <Card title="Activity" tools={tools}>
      <Problem error={error} />
      <div class="chart">
        <span class="muted top">{top}</span>
        <svg
          viewBox={`0 -2 ${WIDTH} ${HEIGHT + 3}`}
          preserveAspectRatio="none"
          role="img"
          aria-label="Slots in use and queue depth over time"
        >
          <path class="area" d={`${steps('used')}V${HEIGHT}Z`} />
          <path class="used" d={steps('used')} />
          <path class="queued" d={steps('queued')} />
          {at !== undefined && <path class="cursor" d={`M${x(at)} 0V${HEIGHT}`} />}
        </svg>
        <input
          type="range"
          aria-label="Moment"
          aria-valuetext={at === undefined ? 'Now' : dateAndTime(at)}
          max={SLIDER_STEPS}
          value={at === undefined ? SLIDER_STEPS : Math.round((SLIDER_STEPS * x(at)) / WIDTH)}
          onInput={({ currentTarget }) => slide(Number(currentTarget.value))}
        />
        <div class="row apart muted">
          <span>{dateAndTime(start)}</span>
          <span>Slide to see the grid as it was</span>
          <span>Now</span>
        </div>
      </div>
    </Card>
  );
}

/** Adds the present. When there are too many samples, neighbours merge into their peak. */
function extended(
  samples: readonly Sample[],
  { time, used, queued }: Overview,
  rangeMs: number,
): readonly Sample[] {
  const all = [...samples.filter((sample) => sample.time > time - rangeMs), { time, used, queued }];
  if (all.length <= MAX_SAMPLES) return all;
  const spanMs = (2 * (time - (all[0]?.time ?? 0))) / MAX_SAMPLES;
  const merged: Sample[] = [];
  for (const sample of all) {
    const last = merged.at(-1);
    if (!last || sample.time - last.time >= spanMs || sample.time === time) merged.push(sample);
    else
      merged.splice(-1, 1, {
        time: last.time,
        used: Math.max(last.used, sample.used),
        queued: Math.max(last.queued, sample.queued),
      });
  }
  return merged;
}
