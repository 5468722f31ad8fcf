import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PrewarmedBrowsers } from './prewarmed-browsers.js';

test('a browser that cannot run twice is not kept prewarmed, and leaves the prewarmed ones be', async () => {
  const prewarmedBrowsers = new PrewarmedBrowsers(1, 9, { info() {} });
  const launched = [];
  const acquire = async (key, isRepeatable) => {
    const launch = async () => ({
      number: launched.push(key),
      crashed: new Promise(() => {}),
      isAlive: () => true,
    });
    const browser = await prewarmedBrowsers.acquire(
      { key, isRepeatable, launch },
      new AbortController().signal,
    );
    await nextTurn();
    return browser.number;
  };
  await acquire('plain', true);
  await acquire('on a profile', false);
  expect(launched).toEqual(['plain', 'plain', 'on a profile']);
  expect(await acquire('plain', true)).toBe(2);
});

test('a kept browser is stopped when it has waited for five minutes', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const prewarmedBrowsers = new PrewarmedBrowsers(0, 1, { info() {} });
  const browser = { crashed: new Promise(() => {}), stop: vi.fn() };
  const spec = { key: 'plain', isRepeatable: true, launch: async () => browser };
  await prewarmedBrowsers.acquire(spec, new AbortController().signal);
  prewarmedBrowsers.release(spec);
  await vi.advanceTimersByTimeAsync(299_999);
  expect(browser.stop).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(browser.stop).toHaveBeenCalledOnce();
});
