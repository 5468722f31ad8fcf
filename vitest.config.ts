import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { SlowFilesFirst } from './test/support/slow-files-first.js';

export default defineConfig({
  // Unit tests read workspace packages from source; tests of real processes run the build.
  ssr: { resolve: { conditions: ['wdgrid-source', 'node'] } },
  test: {
    include: ['{proto,packages/*}/src/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: [
      'test/clients/**',
      'test/containers/real/**',
      'test/deploy/**',
      'test/slow/**',
      'test/soak/{sessions,browsers,videos,reuse,take-overs}.test.ts',
    ],
    // No test may dial a port that it did not open.
    env: { WDGRID_NODE_LOCAL_GATEWAY: 'false' },
    globalSetup: [fileURLToPath(new URL('test/support/shared-broker.ts', import.meta.url))],
    // Tests of real processes spend half of their time waiting.
    maxWorkers: Math.min(2 * availableParallelism(), 12),
    sequence: { sequencer: SlowFilesFirst },
    // A worker loads each module once for all its files. So a test undoes what it changes, and cannot use `vi.mock`.
    isolate: false,
    unstubEnvs: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 50 } },
  },
});
