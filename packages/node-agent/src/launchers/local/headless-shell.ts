import { type Capabilities, objectOf } from '@wdgrid/webdriver';
import { launchesBrowser } from './launch-defaults.js';
import type { Revised } from './lean-launch.js';

const OPTIONS = 'goog:chromeOptions';
const HEADLESS = /^-*headless(?:=|$)/;
const EXTENSION = /^-*load-extension=./;

export const isHeadless = (args: readonly unknown[]) => args.some((arg) => HEADLESS.test(String(arg)));

/** Sends a request for a headless Chrome to the headless shell, unless it needs what the shell lacks. */
export function inHeadlessShell(capabilities: Capabilities, shell: string): Revised {
  const options = capabilities[OPTIONS];
  const unchanged = { capabilities, remarks: [] };
  if (!launchesBrowser(options) || !isHeadless(options.args)) return unchanged;
  const hasExtensions =
    [options.extensions ?? []].flat().length > 0 ||
    options.enableExtensionTargets ||
    options.args.some((arg) => EXTENSION.test(String(arg)));
  if (hasExtensions)
    return {
      capabilities,
      remarks: ['The headless shell cannot run extensions, so this is the full browser'],
    };
  const hasPrefs = Object.keys(objectOf(options.prefs)).some((name) => !name.startsWith('download'));
  return {
    capabilities: { ...capabilities, [OPTIONS]: { ...options, binary: shell } },
    remarks: [
      'This is the headless shell in place of the full browser, because of prefer-headless-shell',
      ...(hasPrefs ? ['The headless shell ignores all prefs but the download folder'] : []),
    ],
  };
}
