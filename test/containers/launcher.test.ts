import { onTestFinished } from 'vitest';
import { ContainerHost } from '../../packages/node-agent/src/containers/container-host.js';
import { ContainerLauncher } from '../../packages/node-agent/src/launchers/container/container-launcher.js';
import { describeLauncherContract } from '../../packages/node-agent/src/testing/launcher-contract.js';
import { freePort } from '../../scripts/setup/ports.js';
import { SILENT } from '../support/stored-log.js';
import { EngineDouble } from './engine-double.js';

describeLauncherContract('container', undefined, async ({ options, running }) => {
  const engine = await EngineDouble.start({
    async driver(container) {
      const port = await freePort();
      container.run([options.driver.executable, `--port=${port}`]);
      return { 4444: port };
    },
  });
  const image = { image: 'driver', maker: 'selenoid', port: 4444, path: '/', stopGraceSeconds: 0 };
  const settings = {
    owner: 'node',
    env: [],
    devices: [],
    hostConfigKeys: [],
    groupingLabels: [],
    startTimeoutMs: 60_000,
  };
  const host = await ContainerHost.connect({
    ...settings,
    address: { url: engine.url },
    images: [image],
    logger: SILENT,
  });
  onTestFinished(() => host.containers.close());
  await host.containers.reconcile();
  return {
    launcher: new ContainerLauncher(host, image),
    remains: () => [...engine.names, ...running('driver'), ...running('browser')],
  };
});
