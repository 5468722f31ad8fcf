import { expect, test, vi } from 'vitest';
import { isListenedTo, onAbort } from './on-abort.js';

test('calls each listener that has not stopped, once', () => {
  const controller = new AbortController();
  const listeners = [vi.fn(), vi.fn(), vi.fn()];
  const [stopFirst] = listeners.map((listener) => onAbort(controller.signal, listener));
  stopFirst();
  stopFirst();
  controller.abort();
  expect(listeners.map(({ mock }) => mock.calls.length)).toEqual([0, 1, 1]);
});

test('knows whether anyone listens, in either way', () => {
  const { signal } = new AbortController();
  const stop = onAbort(signal, () => {});
  expect(isListenedTo(signal)).toBe(true);
  stop();
  expect(isListenedTo(signal)).toBe(false);
  signal.addEventListener('abort', () => {});
  expect(isListenedTo(signal)).toBe(true);
});
