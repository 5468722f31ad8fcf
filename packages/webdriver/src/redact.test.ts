import fc from 'fast-check';
import { expect, test } from 'vitest';
import { redactCapabilities, redactText } from './index.js';

test.each([
  { 'cloud:options': { accessKey: 'hunter2' } },
  { 'cloud:key': 'hunter2' },
  { proxy: { socksPassword: 'hunter2', httpProxy: 'me:hunter2@proxy:8080' } },
  { 'se:remoteUrl': 'https://me:hunter2@grid/wd/hub' },
  { 'appium:app': 'https://hunter2@host/a.apk?token=hunter2' },
  { 'goog:chromeOptions': { args: ['--proxy-server=me:hunter2@proxy', '--api-key=hunter2'] } },
])('masks %j', (capabilities) => {
  const redacted = redactCapabilities(capabilities);
  expect(Object.keys(redacted)).toEqual(Object.keys(capabilities));
  expect(JSON.stringify(redacted)).not.toContain('hunter2');
});

test('keeps ordinary values, and replaces a large one by its size', () => {
  const ordinary = {
    browserName: 'chrome',
    'se:name': 'login: asks me@example.com for a password',
    'a:b': [1, null],
  };
  expect(redactCapabilities({ ...ordinary, 'x:options': { profile: 'x'.repeat(9999) } })).toEqual({
    ...ordinary,
    'x:options': { profile: '[9999 bytes]' },
  });
});

test('the result is small whatever is asked for, and still names the browser', () => {
  const wide = fc.dictionary(fc.string({ minLength: 100, maxLength: 200 }), fc.jsonValue(), {
    minKeys: 100,
    maxKeys: 200,
  });
  const isSmall = (capabilities) => {
    const redacted = redactCapabilities({ ...capabilities, browserName: 'chrome' });
    expect(JSON.stringify(redacted).length).toBeLessThan(12_000);
    expect(redacted.browserName).toBe('chrome');
  };
  fc.assert(fc.property(wide, isSmall), { seed: 1, numRuns: 10 });
});

test('text is cut to length, without showing half a credential', () => {
  expect(redactText('see https://me:hunter2@host', 20)).toBe('see https://***@host');
  expect(redactText('x'.repeat(10_000))).toHaveLength(4097);
});
