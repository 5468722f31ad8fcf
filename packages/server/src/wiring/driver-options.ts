import type { Config } from '@wdgrid/config';
import { displayNameOf, mergeByBrowser, UsageError } from '@wdgrid/config';
import type { DriverOptions } from '@wdgrid/node-agent';
import { type Capabilities, isTrue } from '@wdgrid/webdriver';

/** Which browsers the configuration offers. */
export function driverOptionsOf(
  config: Config,
): Omit<DriverOptions, 'maxSessions' | 'sessionsDir' | 'logger'> {
  const { stereotype, detectDrivers, driverImplementations, seleniumManager, managedDownloads } = config;
  if (driverImplementations.length > 0 && !detectDrivers)
    throw new UsageError('driver-implementation needs detect-drivers');
  const single = stereotype ? [{ displayName: displayNameOf(stereotype), stereotype }] : [];
  // Selenoid runs nothing outside of a container, and its users rely on that.
  const isLikeSelenoid =
    config.browsersFile !== undefined &&
    !config.origins['node.detect-drivers'] &&
    driverImplementations.length === 0;
  const perBrowser = mergeByBrowser(config.perBrowser);
  const programs = (key: 'binary' | 'webdriverExecutable') =>
    Object.fromEntries(
      [...perBrowser.values()].flatMap((browser) =>
        browser[key] ? [[browser.browserName, browser[key]]] : [],
      ),
    );
  return {
    perBrowser,
    browserArgs: config.browserArgs,
    browserBinaries: programs('binary'),
    driverExecutables: programs('webdriverExecutable'),
    driverImplementations,
    seleniumManager,
    managedDownloads,
    spareDriver: config.spareDriver,
    prewarm: config.prewarm,
    leanLaunch: config.leanLaunch,
    preferHeadlessShell: config.preferHeadlessShell,
    reuseBrowser: config.reuseBrowser,
    detectDrivers: detectDrivers && !stereotype && !isLikeSelenoid,
    driverConfigurations: [...single, ...config.driverConfigurations],
    stereotypeExtra: stereotypeExtraOf(config),
    relay: relayOf(config),
  };
}

function stereotypeExtraOf(config: Config): Capabilities {
  const { browserVersion, platformName, vncEnvVars, noVncPort } = config;
  const hasVnc = vncEnvVars.every((name) => isTrue(process.env[name]));
  return {
    ...(browserVersion && browserVersion !== 'stable' && { browserVersion }),
    ...(platformName && { platformName }),
    ...(hasVnc && { 'se:vncEnabled': true, 'se:noVncPort': noVncPort }),
    ...(config.deleteSessionOnUi && { 'se:deleteSessionOnUi': true }),
    ...(config.containerName && { 'se:containerName': config.containerName }),
    ...config.stereotypeExtra,
  };
}

function relayOf({
  relayUrl,
  relayHost,
  relayPort,
  relayStatusEndpoint: statusEndpoint,
  relayConfigs: configs,
}: Config): DriverOptions['relay'] {
  const url =
    relayUrl ??
    (relayHost && `${relayHost.scheme ?? 'http'}://${relayHost.host}:${relayPort ?? relayHost.port ?? 80}`);
  if (configs.length === 0) return undefined;
  if (url === undefined) throw new UsageError('[relay] has configs but no url');
  return { url, statusEndpoint, configs };
}
