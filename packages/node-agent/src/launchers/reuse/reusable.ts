import { type Capabilities, findUnsafeOptions, isJsonObject } from '@wdgrid/webdriver';
import { isHeadless } from '../local/headless-shell.js';
import { launchesBrowser } from '../local/launch-defaults.js';

/** These mean the same to a fresh context as to a fresh browser. */
const OPTIONS =
  /^(?:binary|args|excludeSwitches|prefs|w3c|useAutomationExtension|perfLoggingPrefs|windowTypes)$/;
/** These concern the browser's first window or its profile, or what listens in it. */
const ARGUMENTS =
  /^-*(?:app|app-id|kiosk|guest|start-fullscreen|profile-directory|load-extension|auto-open-devtools-for-tabs|remote-debugging-\w+)(?:=|$)/i;
/** A context does not inherit what its profile allows. */
const PREFS = /content_setting/;

/** Why a Chromium browser that is launched for these capabilities cannot be kept, or nothing. */
export function whyNotReusable(capabilities: Capabilities, optionsKey: string): string | undefined {
  const options = capabilities[optionsKey];
  if (!launchesBrowser(options) || capabilities.browserName === 'webview2') return 'it launches no browser';
  // On a display, the browser exits with its last window, and shares the display's clipboard.
  if (!isHeadless(options.args)) return 'it is not headless';
  // The driver's BiDi would open its windows outside the context.
  if (capabilities.webSocketUrl) return 'it uses BiDi';
  const isSet = (value: unknown) => Boolean(value) && [value].flat().length > 0;
  const option =
    Object.keys(options).find((name) => !OPTIONS.test(name) && isSet(options[name])) ??
    options.args.map(String).find((arg) => ARGUMENTS.test(arg)) ??
    findUnsafeOptions(capabilities).find(({ name, kind }) => kind !== 'downloads' && name !== 'binary')?.name;
  if (option !== undefined) return `it has the option ${option.split('=')[0]}`;
  const hasContentSettings = isJsonObject(options.prefs) && PREFS.test(JSON.stringify(options.prefs));
  return hasContentSettings ? 'its prefs hold content settings' : undefined;
}
