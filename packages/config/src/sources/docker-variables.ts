// docker-selenium's start scripts build flags and a config file from variables. This does the same for those that are
// no plain name of one setting.
import { basename } from 'node:path';
import { type Role, WITH_NODE } from '../settings/setting.js';
import { UsageError } from '../usage-error.js';
import { capabilities } from '../values/slot-values.js';
import { boolean, inPart, ValueError, type ValueType } from '../values/value-types.js';
import type { GivenAt } from './source.js';

const SECRETS_DIR = '/opt/selenium/secrets';
const BROWSER_SUFFIXES = ['CHROME', 'CHROMIUM', 'FIREFOX', 'EDGE'];
const DRIVERS = {
  SE_CHROMEDRIVER: 'chrome',
  SE_GECKODRIVER: 'firefox',
  SE_EDGEDRIVER: 'edge',
  SE_IEDRIVER: 'ie',
  SE_SAFARIDRIVER: 'safari',
};

/** An environment that remembers which variables were used, so that the others can be reported. */
class Variables {
  readonly used = new Set<string>();
  readonly env: NodeJS.ProcessEnv;

  constructor(env: NodeJS.ProcessEnv) {
    this.env = env;
  }

  get(name: string): string | undefined {
    this.used.add(name);
    return this.env[name] || undefined;
  }

  parsed<T>(name: string, type: ValueType<T>): T | undefined {
    const raw = this.get(name);
    try {
      return raw === undefined ? undefined : inPart(name, () => type.parse(raw));
    } catch (error) {
      throw error instanceof ValueError ? new UsageError(error.message) : error;
    }
  }

  /** The variable as a setting's value, if it is set. */
  as(path: string, name: string, convert: (value: string) => unknown = (value) => value): GivenAt[] {
    const value = this.get(name);
    return value === undefined ? [] : [{ path, origin: name, raw: convert(value) }];
  }
}

export function translateDockerVariables(
  env: NodeJS.ProcessEnv,
  role: Role,
): { values: GivenAt[]; used: ReadonlySet<string> } {
  const variables = new Variables(env);
  const hasNode = WITH_NODE.some((each) => each === role);
  const values = [
    ...tls(variables, role),
    ...variables
      .as('logging.log-level', 'SE_DEBUG', () => 'debug')
      .filter(() => /^true$/i.test(env.SE_DEBUG ?? '')),
    ...(hasNode ? [...relay(variables), ...browsers(variables)] : []),
  ];
  return { values, used: variables.used };
}

function tls(variables: Variables, role: Role): GivenAt[] {
  const isOn = variables.parsed('SE_ENABLE_TLS', boolean);
  if (variables.env.SE_SERVER_PROTOCOL === (isOn ? 'https' : 'http')) variables.get('SE_SERVER_PROTOCOL');
  if (!isOn) return [];
  const file = (path: string, name: string, fallback: string): GivenAt => ({
    path,
    origin: variables.env[name] ? name : 'SE_ENABLE_TLS',
    raw: variables.get(name) ?? `${SECRETS_DIR}/${fallback}`,
  });
  const key = role === 'client' ? [] : [file('server.https-private-key', 'SE_HTTPS_PRIVATE_KEY', 'tls.key')];
  return [file('server.https-certificate', 'SE_HTTPS_CERTIFICATE', 'tls.crt'), ...key];
}

function relay(variables: Variables): GivenAt[] {
  const origin = 'SE_NODE_RELAY_URL';
  // The script fills in variables here, so that a URL can take its credentials from a secret.
  const url = variables.as('relay.url', origin, (value) =>
    value.replaceAll(
      /\$(?:(\w+)|\{(\w+)\})/g,
      (whole, bare, braced) => variables.get(bare ?? braced) ?? whole,
    ),
  );
  if (url.length === 0) return [];
  const stereotype = {
    ...(variables.parsed('SE_NODE_RELAY_STEREOTYPE', capabilities) ?? relayStereotype(variables)),
    ...variables.parsed('SE_NODE_RELAY_STEREOTYPE_EXTRA', capabilities),
  };
  const count = variables.get('SE_NODE_RELAY_MAX_SESSIONS') ?? variables.get('SE_NODE_MAX_SESSIONS') ?? 1;
  const isOnly = variables.parsed('SE_NODE_RELAY_ONLY', boolean) ?? true;
  return [
    ...url,
    ...variables.as('relay.status-endpoint', 'SE_NODE_RELAY_STATUS_ENDPOINT'),
    { path: 'relay.status-endpoint', origin, raw: '/status' },
    ...(Object.keys(stereotype).length > 0
      ? [{ path: 'relay.configs', origin: 'SE_NODE_RELAY_*', raw: [count, stereotype] }]
      : []),
    ...(isOnly ? [{ path: 'node.detect-drivers', origin, raw: false }] : []),
  ];
}

function relayStereotype(variables: Variables): Record<string, unknown> {
  const part = (name: string) => variables.get(`SE_NODE_RELAY_${name}`) ?? variables.get(`SE_NODE_${name}`);
  const version = part('BROWSER_VERSION');
  const entries = Object.entries({
    browserName: part('BROWSER_NAME'),
    browserVersion: version === 'stable' ? undefined : version,
    platformName: part('PLATFORM_NAME'),
    'appium:platformVersion': variables.get('SE_NODE_RELAY_PLATFORM_VERSION'),
    'se:downloadsEnabled': variables.get('SE_NODE_ENABLE_MANAGED_DOWNLOADS') === 'true' || undefined,
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function browsers(variables: Variables): GivenAt[] {
  const { env } = variables;
  const of = (browser: string, key: string, name: string, convert = (value: string): unknown => value) =>
    variables.as('node.per-browser', name, (value) => ({ [browser]: { [key]: convert(value) } }));
  const ofSuffix = (suffix: string) => {
    const label = (name: string, key: string) =>
      of(suffix, 'stereotype-extra', `${name}_${suffix}`, (value) =>
        value === 'stable' ? {} : { [key]: value },
      );
    return [
      ...of(suffix, 'enabled', `SE_NODE_ENABLE_BROWSER_${suffix}`),
      ...of(suffix, 'binary', `SE_BROWSER_BINARY_LOCATION_${suffix}`),
      ...of(suffix, 'max-sessions', `SE_NODE_MAX_SESSIONS_${suffix}`),
      ...of(suffix, 'stereotype-extra', `SE_NODE_STEREOTYPE_EXTRA_${suffix}`),
      ...of(suffix, 'stereotype-extra', `SE_NODE_STEREOTYPE_${suffix}`),
      ...label('SE_NODE_BROWSER_NAME', 'browserName'),
      ...label('SE_NODE_BROWSER_VERSION', 'browserVersion'),
      ...label('SE_NODE_PLATFORM_NAME', 'platformName'),
    ];
  };
  const argumentNames = Object.keys(env).filter((name) => name.startsWith('SE_BROWSER_ARGS_'));
  const detects =
    !env.SE_NODE_STEREOTYPE && (!env.SE_NODE_RELAY_URL || /^false$/i.test(env.SE_NODE_RELAY_ONLY ?? ''));
  return [
    ...argumentNames.sort().flatMap((name) => variables.as('node.browser-args', name)),
    ...BROWSER_SUFFIXES.flatMap(ofSuffix),
    ...of(
      env.SE_NODE_BROWSER_NAME || browserAt(env.SE_BROWSER_BINARY_LOCATION),
      'binary',
      'SE_BROWSER_BINARY_LOCATION',
    ),
    ...Object.entries(DRIVERS).flatMap(([name, browser]) => of(browser, 'webdriver-executable', name)),
    ...(detects ? variables.as('node.driver-implementation', 'SE_NODE_BROWSER_NAME') : []),
  ];
}

/** An image has one browser, so its variable need not say which. A machine may have several. */
function browserAt(binary = ''): string {
  return /firefox|edge/i.exec(basename(binary))?.[0] ?? 'chrome';
}
