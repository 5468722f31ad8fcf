import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseNewSession, WebDriverError } from './index.js';

test('combines alwaysMatch with each firstMatch entry in order, and takes null as absent', () => {
  const capabilities = {
    alwaysMatch: { 'se:name': 'a', browserName: null },
    firstMatch: [{ browserName: 'firefox' }, { browserName: 'chrome', colour: null }],
  };
  expect(parseNewSession({ capabilities, desiredCapabilities: { colour: 1 } })).toEqual([
    { 'se:name': 'a', browserName: 'firefox' },
    { 'se:name': 'a', browserName: 'chrome' },
  ]);
  expect(parseNewSession({ capabilities: { firstMatch: [{}] } })).toEqual([]);
});

const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));

test.each([
  [undefined, /"capabilities" object/],
  [{ firstMatch: [] }, /at least one entry/],
  [{ firstMatch: [1] }, /firstMatch\[0\] must be an object/],
  [{ firstMatch: Array(33).fill({}) }, /limit of 32/],
  [{ alwaysMatch: { 'a:b': nested(64) } }, /limit of 64/],
  [{ alwaysMatch: { browserName: 'a' }, firstMatch: [{ browserName: 'a' }] }, /"browserName" is in both/],
  [{ alwaysMatch: JSON.parse('{"__proto__": {}}') }, /"__proto__" is not a W3C capability/],
  [{ alwaysMatch: { browserVersion: 131 } }, /browserVersion must be a string, not 131/],
  [{ alwaysMatch: { timeouts: { script: -1 } } }, /timeouts must be/],
  [{ alwaysMatch: { 'wdgrid:options': { maxduration: 1 } } }, /no option "maxduration"/],
])('refuses case %#, and says why', (capabilities, message) => {
  expect(() => parseNewSession({ capabilities })).toThrow(message);
});

test('any JSON is parsed or refused as invalid argument', () => {
  const key = fc.constantFrom(
    'browserName',
    'timeouts',
    'proxy',
    'wdgrid:options',
    'a:b',
    '__proto__',
    'constructor',
  );
  const part = fc.oneof(fc.jsonValue(), fc.dictionary(key, fc.jsonValue()));
  const outcome = (capabilities) => {
    try {
      return Array.isArray(parseNewSession({ capabilities }));
    } catch (error) {
      return error instanceof WebDriverError && error.status === 400;
    }
  };
  const bodies = fc.record(
    { alwaysMatch: part, firstMatch: fc.oneof(part, fc.array(part)) },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(bodies, (body) => void expect(outcome(body)).toBe(true)),
    { seed: 1, numRuns: 300 },
  );
});
