import { type Capabilities, HEADLESS_SHELL, textOf } from '@wdgrid/webdriver';
import { driverEnvironment } from './driver-environment.js';
import {
  type DriverConfiguration,
  DriverSetupError,
  findPrograms,
  namedPrograms,
  type ProgramOptions,
  type Programs,
} from './find-programs.js';
import { browsersNamed, type DriverKind, KNOWN_DRIVERS, kindFor, kindNamed } from './known-drivers.js';
import { examineChromium } from './launch-script.js';
import { locate, versionOf } from './programs.js';

const SHELL_NAME = 'Chrome Headless Shell';
const PLATFORM_NAMES: Partial<Record<NodeJS.Platform, string>> = { darwin: 'mac', win32: 'windows' };

export interface InstalledDriver extends Programs {
  readonly name: string;
  readonly kind: DriverKind;
  readonly stereotype: Capabilities;
  /** For this browser alone. It outranks the node's. */
  readonly stereotypeExtra?: Capabilities | undefined;
  readonly maxSessions?: number;
  /** The browserName to ask the driver for, if it would not know the stereotype's. */
  readonly askedAs?: string | undefined;
  /** The program that stands in for this browser when it is to be headless. */
  readonly headlessShell?: string | undefined;
  /** Those of `browser` and `headlessShell` whose launch is known to have no `--enable-features`. */
  readonly withoutFeatureList?: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

interface MissingDriver {
  readonly name: string;
  /** With the way out. */
  readonly cause: string;
  /** The configuration asks for it. Otherwise detection came across a part of it. */
  readonly isWanted: boolean;
}

export interface FoundDrivers {
  readonly installed: readonly InstalledDriver[];
  readonly missing: readonly MissingDriver[];
}

/** What the operator says of one kind of browser, whether it is detected or configured. */
interface BrowserAdjustment {
  readonly enabled?: boolean;
  /** A configuration's own outranks it. */
  readonly maxSessions?: number;
  readonly stereotypeExtra?: Capabilities;
}

export interface SearchOptions extends ProgramOptions {
  readonly detectDrivers: boolean;
  /** Names of the only browsers to detect. */
  readonly driverImplementations?: readonly string[];
  readonly driverConfigurations: readonly DriverConfiguration[];
  /** By lower-case browserName. */
  readonly perBrowser?: ReadonlyMap<string, BrowserAdjustment>;
  readonly preferHeadlessShell?: boolean;
  /** Values that no driver's environment may hold. */
  readonly secrets?: readonly string[];
  /** Variables that each gets besides. */
  readonly driverEnv?: NodeJS.ProcessEnv;
}

type Outcome = InstalledDriver | MissingDriver | undefined;

/** The configured drivers and then the detected ones. One that cannot work does not keep the others from it. */
export async function findDrivers(options: SearchOptions): Promise<FoundDrivers> {
  const outcomes = await Promise.all([
    ...options.driverConfigurations.map((configuration) => resolveDriver(configuration, options)),
    ...(options.detectDrivers ? [...detectDrivers(options), detectHeadlessShell(options)] : []),
  ]);
  const installed = outcomes.flatMap((outcome) => (outcome && 'kind' in outcome ? [outcome] : []));
  return {
    installed: options.preferHeadlessShell ? await withHeadlessShell(installed, options) : installed,
    missing: outcomes.flatMap((outcome) => (outcome && 'cause' in outcome ? [outcome] : [])),
  };
}

function detectDrivers(options: SearchOptions): Promise<Outcome>[] {
  const { driverImplementations: named = [] } = options;
  const only = new Set(named.filter((name) => !isHeadlessShell(name)).map((name) => kindNamed(name) ?? name));
  return [...(named.length > 0 ? only : KNOWN_DRIVERS)].map(async (kind) => {
    if (typeof kind === 'string') {
      const names = KNOWN_DRIVERS.map(({ name }) => name).join(', ');
      return { name: kind, cause: `driver-implementation ${kind} is none of ${names}`, isWanted: true };
    }
    const configuration = { displayName: kind.name, stereotype: { browserName: kind.browserName } };
    const outcome = await resolveDriver(configuration, { ...options, needsBrowser: true });
    if (only.size > 0 || !outcome || 'kind' in outcome) return outcome;

    const { driver, browser } = namedPrograms(kind, configuration, options);
    const hasDriver = (await locate(kind.executable)) !== undefined;
    const isWanted = driver !== undefined || (hasDriver && browser !== undefined);
    const hasBrowser = (await Promise.all(kind.browsers.map((name) => locate(name)))).some(Boolean);
    const shouldReport =
      isWanted || hasDriver || (hasBrowser && kind.family) || (options.seleniumManager && kind.family);
    return shouldReport ? { ...outcome, isWanted } : undefined;
  });
}

const isHeadlessShell = (name: string) => name.trim().toLowerCase() === HEADLESS_SHELL;

/** It is no fault that it is missing, unless it was asked for by name. */
async function detectHeadlessShell(options: SearchOptions): Promise<Outcome> {
  const { driverImplementations: named = [] } = options;
  if (named.length > 0 && !named.some(isHeadlessShell)) return undefined;
  const outcome = await resolveHeadlessShell(options);
  return named.length > 0 || (outcome && 'kind' in outcome) ? outcome : undefined;
}

function resolveHeadlessShell(options: SearchOptions): Promise<Outcome> {
  const configuration = { displayName: SHELL_NAME, stereotype: { browserName: HEADLESS_SHELL } };
  // The binary that is named for Chrome is not the shell, and Selenium Manager would fetch the full browser.
  const own = options.browserBinaries?.[HEADLESS_SHELL];
  const browserBinaries: Record<string, string> = own ? { chrome: own } : {};
  return resolveDriver(configuration, {
    ...options,
    browserBinaries,
    seleniumManager: false,
    needsBrowser: true,
  });
}

/** Each Chrome that has the shell's major version gets it, since they share their driver. */
async function withHeadlessShell(
  installed: InstalledDriver[],
  options: SearchOptions,
): Promise<InstalledDriver[]> {
  const majorOf = ({ stereotype }: InstalledDriver) => Number.parseInt(textOf(stereotype.browserVersion), 10);
  const isChrome = ({ stereotype, packaging }: InstalledDriver) =>
    textOf(stereotype.browserName).toLowerCase() === 'chrome' && !packaging?.hasDriver;
  const driverExecutables = { chrome: installed.find(isChrome)?.executable ?? '' };
  const shell =
    installed.find(({ name }) => name === SHELL_NAME) ??
    (await resolveHeadlessShell({ ...options, driverExecutables, perBrowser: undefined }));
  if (!shell || !('kind' in shell)) return installed;
  return installed.map((driver) =>
    isChrome(driver) && majorOf(driver) === majorOf(shell)
      ? {
          ...driver,
          headlessShell: shell.browser,
          withoutFeatureList: [driver, shell].flatMap(({ withoutFeatureList = [] }) => withoutFeatureList),
        }
      : driver,
  );
}

/** Finds a configuration's programs, and fills in the platform and version that its stereotype leaves out. */
async function resolveDriver(
  configuration: DriverConfiguration,
  options: SearchOptions & { readonly needsBrowser?: boolean },
): Promise<Outcome> {
  const { displayName: name, stereotype } = configuration;
  const kind = kindFor(stereotype);
  const adjustmentOf = (browserName: unknown) => options.perBrowser?.get(textOf(browserName).toLowerCase());
  const adjustment = adjustmentOf(stereotype.browserName) ?? adjustmentOf(kind.browserName);
  if (adjustment?.enabled === false) return undefined;
  try {
    const driver = {
      ...(await findPrograms(kind, configuration, options)),
      kind,
      env: { ...driverEnvironment(options.secrets), ...options.driverEnv },
    };
    const examined =
      process.platform === 'linux' && kind.family === 'chromium' && driver.browser && !driver.packaging
        ? await examineChromium(driver.browser, driver.env)
        : undefined;
    const browserVersion =
      stereotype.browserVersion ?? (examined ? examined.version : await browserVersionOf(driver));
    const completed = {
      platformName: PLATFORM_NAMES[process.platform] ?? process.platform,
      ...stereotype,
      ...(browserVersion === undefined ? {} : { browserVersion }),
    };
    const keepsName =
      browsersNamed(kind, stereotype.browserName) || namedPrograms(kind, configuration, options).driver;
    return {
      ...driver,
      name,
      maxSessions: configuration.maxSessions ?? adjustment?.maxSessions,
      stereotype: completed,
      withoutFeatureList: examined?.enablesNoFeatures && driver.browser ? [driver.browser] : [],
      stereotypeExtra: adjustment?.stereotypeExtra,
      askedAs: keepsName ? undefined : kind.browserName,
    };
  } catch (error) {
    if (!(error instanceof DriverSetupError)) throw error;
    return { name, cause: error.message, isWanted: true };
  }
}

type Askable = Pick<InstalledDriver, 'kind' | 'executable' | 'browser' | 'env'>;

/** What the programs say of themselves. One that is not known to answer `--version` is not run. */
export async function versionsOf(found: Askable): Promise<{ driver?: string; browser?: string }> {
  const [driver, browser] = await Promise.all([
    found.kind.family && versionOf(found.executable, found.env),
    browserVersionOf(found),
  ]);
  return { driver, browser };
}

async function browserVersionOf({ kind, executable, browser, env }: Askable): Promise<string | undefined> {
  // Safari's driver names its browser's version. On Windows, asking Chrome or Edge would open a window.
  if (kind.browserName === 'safari' || (process.platform === 'win32' && kind.family === 'chromium'))
    return versionOf(executable, env);
  return kind.family && browser ? versionOf(browser, env) : undefined;
}
