import { expect, test } from 'vitest';
import { compareVersions, explainNoMatch, slotMatches } from './index.js';

test.each([
  ['browserName', 'CHROME', 'chrome', true],
  ['browserName', '', 'chrome', true],
  ['browserName', 'chrome', undefined, false],
  ['browserVersion', '131', '131.0.1', true],
  ['browserVersion', '131.0', '131', true],
  ['browserVersion', 'Beta', 'beta', true],
  ['browserVersion', 'stable', undefined, true],
  ['browserVersion', '13', '131', false],
  ['browserVersion', '131.0.1', '131.0', false],
  ['browserVersion', '131', undefined, false],
  ['platformName', 'windows', 'Windows 11', true],
  ['platformName', 'Windows 11', 'windows', false],
  ['platformName', 'win10', 'Windows 10', true],
  ['platformName', 'macOS', 'Sonoma', true],
  ['platformName', 'unix', 'LINUX', true],
  ['platformName', 'linux', 'android', false],
  ['platformName', 'ANY', 'linux', true],
  ['platformName', 'Tizen', 'tizen', true],
  ['platformName', 'Tizen', 'linux', false],
  ['se:downloadsEnabled', 'true', true, true],
  ['se:downloadsEnabled', true, undefined, false],
  ['se:downloadsEnabled', false, true, true],
  ['appium:platformVersion', '14', '14', true],
  ['appium:platformVersion', '14', undefined, false],
  ['acceptInsecureCerts', true, false, false],
  ['team:label', 'A', 'a', true],
  ['team:label', 'a', undefined, true],
  ['team:label', { a: [1] }, { a: [2] }, false],
  ['database:x', 'a', 'b', false],
  ['se:name', 'a', 'b', true],
  ['cloud:Options', 'a', 'b', true],
])('%s %j against %j: %s', (key, asked, offered, expected) => {
  expect(slotMatches({ [key]: offered }, { [key]: asked })).toBe(expected);
});

test('an empty request fits nothing, and an app waives the browser but not the platform', () => {
  const slot = { browserName: 'chrome', platformName: 'android' };
  expect(slotMatches(slot, {})).toBe(false);
  expect(slotMatches(slot, { browserName: 'x', 'appium:app': 'a.apk' })).toBe(true);
  expect(slotMatches(slot, { platformName: 'ios', 'appium:app': 'a.ipa' })).toBe(false);
});

test('versions sort by value', () => {
  expect(['10', '9.10', '9.9', '9'].sort(compareVersions)).toEqual(['9', '9.9', '9.10', '10']);
});

test('the explanation blames the capability at which the closest slots fail', () => {
  const slots = [
    { browserName: 'firefox' },
    { browserName: 'chrome', browserVersion: '131', platformName: 'linux' },
  ];
  expect(explainNoMatch([{ browserName: 'chrome', platformName: 'mac' }], slots)).toBe(
    'No slot has platformName "mac"; the closest have "linux". On offer: firefox, chrome 131 on linux',
  );
});
