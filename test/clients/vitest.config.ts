import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['test/clients/*.test.ts'],
    exclude: [],
    maxWorkers: 1,
    testTimeout: 300_000,
  },
});
