import { Contents, jsonRequest } from '@wdgrid/http';
import { type Capabilities, findUnsafeOptions, HEADLESS_SHELL, objectIn, objectOf } from '@wdgrid/webdriver';
import type { Endpoint } from '../../endpoint/endpoint.js';
import type { LaunchedDriver } from '../launcher.js';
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

/** The shell refuses downloads until its driver has told it the folder, which that does only at Switch To Window. */
export function allowingDownloads(endpoint: Endpoint, asked: Capabilities): LaunchedDriver['onGranted'] {
  return async (granted, sessionId, signal) => {
    const hasFolder = findUnsafeOptions(asked).some(({ name }) => name === 'download.default_directory');
    if (granted.browserName !== HEADLESS_SHELL || !hasFolder) return granted;
    const path = `/session/${encodeURIComponent(sessionId)}/window`;
    const send = async (method: string, body?: unknown) =>
      objectIn(await Contents.toBytes(await endpoint.execute(jsonRequest(method, path, body, signal)))).value;
    await send('POST', { handle: await send('GET') });
    return granted;
  };
}
