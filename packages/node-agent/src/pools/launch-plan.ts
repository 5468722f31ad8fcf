import { type Capabilities, driverCapabilities, isTrue, objectOf } from '@wdgrid/webdriver';
import type { InstalledDriver } from '../discovery/find-drivers.js';
import { inHeadlessShell } from '../launchers/local/headless-shell.js';
import type { LaunchDefaults } from '../launchers/local/launch-defaults.js';
import { leanLaunch, type Revised } from '../launchers/local/lean-launch.js';
import { whyNotReusable } from '../launchers/reuse/reusable.js';

export interface LaunchPlanOptions {
  readonly driver: InstalledDriver;
  readonly defaults: LaunchDefaults;
  readonly leanLaunch?: boolean;
  readonly reuseBrowser?: boolean;
}

export interface LaunchPlan extends Revised {
  /** Whether the session is to have a context in a kept browser, and not a browser of its own. */
  readonly reuses: boolean;
}

/** What a driver on this machine is asked for a request, and how its browser is launched. */
export function planLaunch(wanted: Capabilities, options: LaunchPlanOptions): LaunchPlan {
  const { kind, browser, headlessShell } = options.driver;
  const key = kind.optionsKey ?? '';
  let capabilities = asAsked(wanted, options);
  const remarks: string[] = [];
  const apply = (revised: Revised) => {
    ({ capabilities } = revised);
    remarks.push(...revised.remarks);
  };
  // A client that may choose its browser gets the one that it chose.
  if (headlessShell && objectOf(capabilities[key]).binary === browser)
    apply(inHeadlessShell(capabilities, headlessShell));
  if (options.leanLaunch) apply(leanLaunch(capabilities, options.driver));

  const mayReuse = options.reuseBrowser === true && kind.family === 'chromium';
  const whyNot = mayReuse ? whyNotReusable(capabilities, key) : undefined;
  if (whyNot) remarks.push(`It had a browser of its own in spite of reuse-browser, because ${whyNot}`);
  return { capabilities, remarks, reuses: mayReuse && !whyNot };
}

function asAsked(wanted: Capabilities, { driver, defaults }: LaunchPlanOptions): Capabilities {
  const merged = defaults.applyTo(driverCapabilities(driver.stereotype, wanted), driver);
  // Labels such as se:name are for the grid, and must not tell two browsers apart.
  const isForDriver = ([key]: [string, unknown]) => !key.startsWith('se:') || key.endsWith('Options');
  const managesDownloads = [wanted, driver.stereotype].every((side) => isTrue(side['se:downloadsEnabled']));
  return {
    ...Object.fromEntries(Object.entries(merged).filter(isForDriver)),
    ...(managesDownloads && { 'se:downloadsEnabled': true }),
  };
}
