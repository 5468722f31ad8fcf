import { BaseSequencer } from 'vitest/node';

/** The files that take longest. Vitest knows this only from an earlier run, which CI does not have. */
const SLOW = [
  'evidence/causes',
  'slow/causes',
  'slow/cluster-load',
  'cluster/failures',
  'cluster/gateways',
  'faults/bad-input',
  'faults/bad-nodes',
  'simulation/simulation',
  'launch/reuse-browser',
  'e2e/take-over-browsers',
  'e2e/take-over',
  'launch/lean-launch',
  'containers/endings',
  'containers/sessions',
  'evidence/viewer',
  'evidence/video',
  'e2e/reports',
  'e2e/replay',
  'evidence/observing',
  'e2e/security',
  'e2e/team-doors',
  'e2e/teams',
  'e2e/console',
  'e2e/orderly-endings',
  'repository/docs',
  'e2e/prewarm',
  'e2e/browser-endings',
  'config/src/fuzz',
  'files/uploads',
].map((name) => `/${name}.test.ts`);

/** A long file that starts late would end the run alone, with the other workers idle. */
export class SlowFilesFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const slow = SLOW.flatMap((path) => sorted.filter(({ moduleId }) => moduleId.endsWith(path)));
    const ofProcesses = sorted.filter(({ moduleId }) => !moduleId.includes('/src/'));
    return [...new Set([...slow, ...ofProcesses, ...sorted])];
  }
}
