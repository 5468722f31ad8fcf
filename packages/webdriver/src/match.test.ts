import { expect, test } from 'vitest';
import {
  compareVersions,
  explainNoMatch,
  matchedPart,
  matcherAmong,
  redactCapabilities,
  slotMatches,
} from './index.js';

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
  expect(slotMatches({ browserName: 'any', [key]: offered }, { [key]: asked })).toBe(expected);
});

test('an empty request fits no device, and an app waives the browser but not the platform', () => {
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
  expect(explainNoMatch([{ browserName: 'firefox', platformName: 'mac' }], slots)).toMatch(
    /^No slot has platformName "mac"; the closest have no platformName\./,
  );
});

test.each([
  [
    true,
    [
      'latest',
      'LATEST',
      'latest-stable',
      'any',
      '*',
      '>=100',
      '>= 131',
      '<=131',
      '>131.0.1',
      '100+',
      '131.x',
      '^131',
    ],
  ],
  [true, ['~131.0.2', '>=120 <132', '>=120, <132', '120 - 131', '<100 || >130', '=131', 'v131', 'esr']],
  [
    false,
    [
      '>131',
      '<131',
      '>=132',
      '132+',
      '130.x',
      '^130',
      '~131.1',
      '120 - 130',
      '>=120 <131',
      'beta',
      '>=',
      '||',
    ],
  ],
])('these versions fit 131.0.5esr: %s, %j', (expected, versions) => {
  const fits = (browserVersion) => slotMatches({ browserVersion: '131.0.5esr' }, { browserVersion });
  expect(versions.filter((version) => fits(version) !== expected)).toEqual([]);
});

test('latest counts back through the major versions that each browser has on offer', () => {
  const slots = ['chrome 131.0.2', 'chrome 131.0.1', 'chrome 129', 'chrome beta', 'firefox 128'].map(
    (text) => {
      const [browserName, browserVersion] = text.split(' ');
      return { browserName, browserVersion };
    },
  );
  const matches = matcherAmong(() => slots, slotMatches);
  const fitting = (wanted) =>
    slots.filter((slot) => matches(slot, wanted)).map((slot) => slot.browserVersion);
  expect(
    ['latest', 'latest-1', 'latest - 1', 'latest-2', 'latest-beta'].map((browserVersion) =>
      fitting({ browserVersion }),
    ),
  ).toEqual([['131.0.2', '131.0.1', '128'], ['129'], ['129'], [], ['beta']]);
  expect(explainNoMatch([{ browserName: 'firefox', browserVersion: 'latest-1' }], slots)).toMatch(
    /^No slot has browserVersion "latest-1"; the closest have "128"/,
  );
});

test.each([[{}], [{ 'se:name': 'a' }], [{ browserName: '' }]])('%j fits a desktop browser only', (wanted) => {
  const slots = [
    { browserName: 'chrome' },
    { browserName: 'chrome', 'appium:udid': 'a' },
    { platformName: 'mac' },
  ];
  expect(slots.map((slot) => slotMatches(slot, wanted))).toEqual([true, false, false]);
});

test('appium:options match, group and are masked as flat keys are, on either side', () => {
  const flat = { 'appium:app': '/a.apk', 'appium:platformVersion': '14', 'appium:keyPassword': 'hunter2' };
  const nested = {
    'appium:platformVersion': '13',
    'appium:options': { app: '/a.apk', 'appium:platformVersion': '14', keyPassword: 'hunter2' },
  };
  const desktop = { browserName: 'chrome', platformName: 'linux' };
  const slots = [
    desktop,
    { 'appium:platformVersion': '13' },
    { 'appium:options': { platformVersion: '14' } },
  ];
  expect(slots.map((slot) => slotMatches(slot, nested))).toEqual([false, false, true]);
  expect(slotMatches(desktop, { 'appium:options': { app: '/a.apk' } })).toBe(false);
  expect([matchedPart(nested), redactCapabilities(nested)]).toEqual([
    flat,
    { ...flat, 'appium:keyPassword': '***' },
  ]);
});

test('a slot for labelled requests needs one of its labels named, and the explanation lists them', () => {
  const slot = { browserName: 'chrome', 'team:gpu': true, 'team:site': 'a', 'wdgrid:labelledOnly': true };
  const labels = [{}, { 'other:label': 1 }, { 'team:gpu': false }, { 'team:gpu': true }];
  expect(labels.map((label) => slotMatches(matchedPart(slot), { browserName: 'chrome', ...label }))).toEqual([
    false,
    false,
    false,
    true,
  ]);
  expect(explainNoMatch([{ browserName: 'chrome' }], [slot])).toMatch(
    /labelled requests only. Ask for one of team:gpu true, team:site "a"/,
  );
});
