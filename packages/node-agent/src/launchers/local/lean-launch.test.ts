import { expect, test } from 'vitest';
import { kindNamed } from '../../discovery/known-drivers.js';
import { leanLaunch } from './lean-launch.js';

const leanOptions = (browser, options, driver) => {
  const kind = kindNamed(browser);
  return leanLaunch({ [kind.optionsKey]: { args: [], ...options } }, { kind, ...driver }).capabilities[
    kind.optionsKey
  ];
};

test("its features join the client's last list, without those that the client names", () => {
  const args = ['--disable-features=A', 'disable-features=B', '--enable-features=*Translate<Trial:x/1,C'];
  const [first, last, enabled, ...more] = leanOptions('chrome', { args }).args;
  expect([first, enabled, more]).toEqual([args[0], args[2], []]);
  expect(last).toMatch(/^disable-features=B,SpareRendererForSitePerProcess,/);
  expect(last).not.toContain('Translate');
});

test.each([
  ['without a sandbox', { args: ['--no-sandbox'] }, true, true],
  ['with a sandbox', {}, true, false],
  ["beside a launch script's features", { args: ['--no-sandbox'] }, false, false],
  ["in a client's own browser", { args: ['--no-sandbox'], binary: '/opt/other' }, true, false],
  ['in the headless shell', { binary: '/usr/bin/chrome-headless-shell' }, true, true],
  ["beside the features of the shell's script", { binary: '/usr/bin/chrome-headless-shell' }, false, false],
])("whether the network's process is left out %s", (_name, options, enablesNoFeatures, isLeftOut) => {
  const browser = '/usr/bin/chromium';
  const withoutFeatureList = enablesNoFeatures ? [browser, '/usr/bin/chrome-headless-shell'] : [];
  const { args } = leanOptions('chrome', { binary: browser, ...options }, { withoutFeatureList });
  expect(args.includes('--enable-features=NetworkServiceInProcess2')).toBe(isLeftOut);
});

test("the client's prefs stand", () => {
  expect(leanOptions('firefox', { prefs: { 'browser.newtab.preload': true } }).prefs).toMatchObject({
    'browser.newtab.preload': true,
    'dom.ipc.processPrelaunch.enabled': false,
  });
});

test.each([
  ['chrome', { excludeSwitches: ['disable-features'] }],
  ['chrome', { androidPackage: 'com.android.chrome' }],
  ['chrome', { debuggerAddress: 'localhost:9222' }],
  ['chrome', { args: 'no list' }],
  ['firefox', { profile: 'UEsFBg==' }],
  ['firefox', { args: ['-profile', '/profiles/mine'] }],
  ['firefox', { prefs: 'no table' }],
])('it adds nothing to %s with %j', (browser, options) => {
  expect(leanOptions(browser, options)).toEqual({ args: [], ...options });
});
