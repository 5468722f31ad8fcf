import { expect, test } from 'vitest';
import { parseNewSession } from './new-session.js';
import { idleTimeoutMsOf, notesOnSelenoidOptions } from './selenoid-options.js';

const withTimeout = (sessionTimeout) => ({ 'selenoid:options': { sessionTimeout } });

test.each([
  ['90s', 90_000],
  ['1h30m', 5_400_000],
  ['1.5m', 90_000],
  ['250ms', 250],
])('a sessionTimeout of %s', (text, ms) => {
  expect([idleTimeoutMsOf(withTimeout(text)), notesOnSelenoidOptions(withTimeout(text), false)]).toEqual([
    ms,
    [],
  ]);
});

test.each(['30', 30, '0s', '-5m', '1 day'])('one of %j is not used, and a note says so', (given) => {
  expect([idleTimeoutMsOf(withTimeout(given)), notesOnSelenoidOptions(withTimeout(given), true)]).toEqual([
    undefined,
    [expect.stringContaining('sessionTimeout was not used')],
  ]);
});

test('an old client may have them beside its other desiredCapabilities', () => {
  const { alternatives } = parseNewSession({
    desiredCapabilities: { browserName: 'chrome', enableVNC: true, timeZone: 'UTC' },
  });
  expect(alternatives[0]['selenoid:options']).toEqual({ enableVNC: true, timeZone: 'UTC' });
});

test("a client that sends both forms keeps the options of the older, and W3C's form wins", () => {
  const { alternatives } = parseNewSession({
    desiredCapabilities: { browserName: 'chrome', enableVNC: true, timeZone: 'UTC' },
    capabilities: { firstMatch: [{ browserName: 'chrome', 'selenoid:options': { timeZone: 'Asia/Tokyo' } }] },
  });
  expect(alternatives).toEqual([
    { browserName: 'chrome', 'selenoid:options': { enableVNC: true, timeZone: 'Asia/Tokyo' } },
  ]);
});
