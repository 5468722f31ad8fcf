import {
  type Capabilities,
  driverCapabilities,
  isJsonObject,
  objectOf,
  omit,
  vendorOptionsKey,
} from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { InstalledDriver } from '../../discovery/find-drivers.js';

const IE_OPTIONS = 'se:ieOptions';

export interface Machine {
  readonly lacksDisplay: boolean;
  readonly isRoot: boolean;
}

type Driver = Pick<InstalledDriver, 'kind' | 'browser' | 'packaging' | 'askedAs'> & {
  readonly stereotype?: Capabilities;
};

const thisMachine = (): Machine => ({
  lacksDisplay: process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY,
  isRoot: process.getuid?.() === 0,
});

/** Adds the operator's arguments, and what a browser needs to start on this machine at all, which it says once. */
export class LaunchDefaults {
  readonly #logger: Logger;
  readonly #browserArgs: readonly string[];
  readonly #machine: Machine;
  readonly #said = new Set<string>();

  constructor(logger: Logger, browserArgs: readonly string[] = [], machine = thisMachine()) {
    this.#logger = logger;
    this.#browserArgs = browserArgs;
    this.#machine = machine;
  }

  applyTo(asked: Capabilities, driver: Driver): Capabilities {
    const { kind, browser, packaging } = driver;
    const key = kind.optionsKey ?? '';
    if (key === IE_OPTIONS) return forInternetExplorer(asked, driver);
    const capabilities = kind.family ? withOptionsOfKind(asked, driver) : asked;
    const given = capabilities[key];
    const options = isJsonObject(given) && { ...given, args: given.args ?? [] };
    if (!launchesBrowser(options)) return capabilities;

    const args = this.#withNeededArgs([...options.args, ...this.#browserArgs], kind.family === 'chromium');
    const launched = { ...(browser && { binary: browser }), ...options, args };
    // Inside a snap the launcher cannot be run, and the driver knows where the browser is.
    return { ...capabilities, [key]: packaging?.hasDriver ? omit(launched, 'binary') : launched };
  }

  #withNeededArgs(args: unknown[], isChromium: boolean): unknown[] {
    const add = (arg: string, why: string) => {
      const name = arg.replace(/^-+|=.*/g, '');
      if (args.some((other) => String(other).replace(/^-+|=.*/g, '') === name)) return;
      args.push(arg);
      if (!this.#said.has(why)) this.#logger.info(why);
      this.#said.add(why);
    };
    if (this.#machine.lacksDisplay) {
      add(isChromium ? '--headless=new' : '-headless', 'There is no display, so browsers run headless');
    }
    if (this.#machine.isRoot && isChromium) {
      add('--no-sandbox', 'This node runs as root, so Chromium browsers run with --no-sandbox');
    }
    return args;
  }
}

/** No browser is launched for a phone or a running browser. Bad options are the driver's to refuse. */
export function launchesBrowser(options: unknown): options is Capabilities & { args: unknown[] } {
  return (
    isJsonObject(options) &&
    Array.isArray(options.args) &&
    !options.androidPackage &&
    !options.debuggerAddress
  );
}

/** A slot that goes by another name, such as `chromium` or none, has its options merged like its driver's own browser. */
function withOptionsOfKind(asked: Capabilities, { kind, stereotype, askedAs }: Driver): Capabilities {
  const isMerged = !stereotype || vendorOptionsKey(stereotype.browserName) === kind.optionsKey;
  const merged = isMerged
    ? asked
    : driverCapabilities({ ...stereotype, browserName: kind.browserName }, asked);
  return { ...merged, browserName: askedAs ?? asked.browserName };
}

/** IEDriverServer refuses extension capabilities that it does not know. The slot says which Edge runs in IE mode. */
function forInternetExplorer(
  asked: Capabilities,
  { stereotype = {}, browser, askedAs }: Driver,
): Capabilities {
  const edge = browser && { 'ie.edgechromium': true, 'ie.edgepath': browser };
  const options = { ...objectOf(stereotype[IE_OPTIONS]), ...objectOf(asked[IE_OPTIONS]), ...edge };
  const standard = Object.entries(asked).filter(([key]) => !key.includes(':'));
  return {
    ...Object.fromEntries(standard),
    browserName: askedAs ?? asked.browserName,
    [IE_OPTIONS]: options,
  };
}
