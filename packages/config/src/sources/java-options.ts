import { redactText } from '@wdgrid/webdriver';
import type { Diagnostics } from '../diagnostics.js';
import { splitWords } from '../values/split-words.js';
import { otelVariableIn } from './otel-variables.js';
import type { Given, GivenAt } from './source.js';

const PROGRAMS = new Map([
  ['webdriver.chrome.driver', ['chrome', 'webdriver-executable']],
  ['webdriver.gecko.driver', ['firefox', 'webdriver-executable']],
  ['webdriver.edge.driver', ['edge', 'webdriver-executable']],
  ['webdriver.ie.driver', ['ie', 'webdriver-executable']],
  ['webdriver.safari.driver', ['safari', 'webdriver-executable']],
  ['webdriver.firefox.bin', ['firefox', 'binary']],
]);

export const javaOptionsIn = (raw: unknown) =>
  Array.isArray(raw) ? raw.map(String) : splitWords(String(raw));

/**
 * The settings among a JVM's options: the properties that name a driver, and Selenium Grid's `selenium.SECTION.KEY`,
 * which on a node is `node.SECTION.KEY`. The rest gets one warning.
 */
export function readJavaOptions({ raw, origin }: Given, diagnostics: Diagnostics): GivenAt[] {
  const options = javaOptionsIn(raw);
  const values = options.map((option) => settingIn(option));
  // A property's value may be a password.
  const others = options
    .filter((option, index) => !values[index] && !otelVariableIn(option))
    .map((option) => redactText(option.split('=')[0] ?? '', 100));
  if (others.length === options.length) diagnostics.warn(`${origin} is ignored: it is about the JVM`);
  else if (others.length > 0)
    diagnostics.warn(`${others.join(', ')} in ${origin} is ignored: it is about the JVM`);
  return values.flatMap((value) => value ?? []);
}

function settingIn(option: string): GivenAt | undefined {
  const [, name = '', raw] = /^-D([^=]+)=(.*)$/s.exec(option) ?? [];
  const origin = `-D${name}`;
  const [browser, key] = PROGRAMS.get(name) ?? [];
  if (browser && key) return { path: 'node.per-browser', origin, raw: { [browser]: { [key]: raw } } };
  const path = /^(?:selenium|node)\.([^.]+\..+)/.exec(name.toLowerCase())?.[1];
  return path ? { path, origin, raw } : undefined;
}
