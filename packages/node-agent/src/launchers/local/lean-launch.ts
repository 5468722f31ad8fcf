import { type Capabilities, findUnsafeOptions, isJsonObject, objectOf } from '@wdgrid/webdriver';
import type { InstalledDriver } from '../../discovery/find-drivers.js';
import { launchesBrowser } from './launch-defaults.js';

/** `test/launch/survey.ts` holds that nobody can observe their absence. A browser ignores names that it lacks. */
const CHROMIUM_FEATURES = [
  // Renderer processes that are started ahead, for the next page and for the browser's own toolbar.
  'SpareRendererForSitePerProcess',
  'PreloadTopChromeWebUI',
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  // Suggestions to the person at the browser.
  'AimEnabled',
  'LensOverlay',
  'SegmentationPlatform',
  'Translate',
  // Measurements for the browser's maker.
  'EnableHangWatcher',
  'PersistentHistograms',
];

/** One process less. It is for a launch in which that process has no sandbox to lose. */
const UNSANDBOXED_FEATURES = ['NetworkServiceInProcess2'];

const FIREFOX_PREFS = {
  'dom.ipc.processPrelaunch.enabled': false,
  'browser.newtab.preload': false,
  'browser.pagethumbnails.capturing_disabled': true,
};

const FEATURE_LIST = /^-*(enable|disable)-features=(.*)$/s;

type Driver = Pick<InstalledDriver, 'kind' | 'withoutFeatureList'>;

export interface Revised {
  readonly capabilities: Capabilities;
  /** What was done, for the session's story. */
  readonly remarks: readonly string[];
}

/** Leaves work out of a launch that no test needs. What the request itself says of a feature or a pref stands. */
export function leanLaunch(capabilities: Capabilities, driver: Driver): Revised {
  const { family, optionsKey = '' } = driver.kind;
  const options = capabilities[optionsKey];
  const unchanged = { capabilities, remarks: [] };
  if (!family || !launchesBrowser(options) || capabilities.browserName === 'webview2') return unchanged;
  if (family === 'firefox' && hasOwnProfile(capabilities, optionsKey)) return unchanged;
  const { changed, added } = family === 'chromium' ? withFeatures(options, driver) : withPrefs(options);
  if (added === '') return unchanged;
  return {
    capabilities: { ...capabilities, [optionsKey]: { ...options, ...changed } },
    remarks: [`lean-launch added ${added}`],
  };
}

/** Such a profile may have prefs of its own, and outlives the session. */
export const hasOwnProfile = (capabilities: Capabilities, optionsKey: string) =>
  Boolean(objectOf(capabilities[optionsKey]).profile) ||
  findUnsafeOptions(capabilities).some(({ name, kind }) => kind === 'profile' || name === '--p');

function withFeatures({ args, binary, excludeSwitches }: Capabilities & { args: unknown[] }, driver: Driver) {
  const lists = args.map((arg) => FEATURE_LIST.exec(String(arg)));
  // An entry may be `*Name<Trial.Group:param/value`.
  const named = lists
    .flatMap((list) => list?.[2]?.split(',') ?? [])
    .map((entry) => /[\w-]+/.exec(entry)?.[0]);
  const excluded = [excludeSwitches].flat().map((name) => String(name).replace(/^-+/, ''));
  // A list of ours would displace that of the browser's launch script.
  const mayEnable = driver.withoutFeatureList?.includes(String(binary));
  const isUnsandboxed =
    /headless-shell$/.test(String(binary)) || args.some((arg) => /^-*no-sandbox$/.test(String(arg)));
  const [revised, added] = [[...args], [] as string[]];
  for (const [verb, features] of Object.entries({
    disable: CHROMIUM_FEATURES,
    enable: mayEnable && isUnsandboxed ? UNSANDBOXED_FEATURES : [],
  })) {
    const ours = features.filter((name) => !named.includes(name)).join(',');
    if (ours === '' || excluded.includes(`${verb}-features`)) continue;
    added.push(`--${verb}-features=${ours}`);
    // Of two such arguments, an older driver passes on only the last.
    const last = lists.findLastIndex((list) => list?.[1] === verb);
    if (last < 0) revised.push(added.at(-1));
    else revised[last] = `${args[last]},${ours}`;
  }
  return { changed: { args: revised }, added: added.join(' ') };
}

function withPrefs({ prefs = {} }: Capabilities) {
  const ours = isJsonObject(prefs) ? Object.entries(FIREFOX_PREFS).filter(([name]) => !(name in prefs)) : [];
  return {
    changed: { prefs: { ...Object.fromEntries(ours), ...objectOf(prefs) } },
    added: ours.map(([name, value]) => `${name}=${value}`).join(', '),
  };
}
