import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// Apart from `npm test`, which they would take past 12 minutes on two slow cores.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/slow/*.test.ts'], exclude: [] },
});
