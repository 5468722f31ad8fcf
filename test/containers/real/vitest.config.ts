import { defineConfig } from 'vitest/config';
import base from '../../../vitest.config.js';

// Apart from `npm test`, since it needs an engine that can start containers.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/containers/real/*.test.ts'], exclude: [], testTimeout: 1_800_000 },
});
