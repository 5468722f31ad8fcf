// A new browser, the short way: say what it is and how to start its driver, and the grid makes slots of it.
// wdgrid standalone --plugin ./examples/driver-provider.js
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { definePlugin } from 'wdgrid';

export default definePlugin({
  name: 'phone',
  driverProviders: [
    {
      providedCapabilities: {
        browserName: 'chrome',
        'example:device': 'phone',
        'goog:chromeOptions': {
          args: ['--headless=new', '--no-sandbox'],
          mobileEmulation: { deviceMetrics: { width: 390, height: 844 } },
        },
      },
      canCreateDriverInstanceFor: (capabilities) => capabilities['example:device'] === 'phone',
      async newInstance() {
        const driver = spawn('chromedriver', ['--port=0'], { stdio: ['ignore', 'pipe', 'ignore'] });
        await once(driver, 'spawn');
        for await (const line of createInterface(driver.stdout)) {
          const port = /successfully on port (\d+)/.exec(line)?.[1];
          if (port)
            return { url: `http://127.0.0.1:${port}`, stop: () => driver.kill() && once(driver, 'exit') };
        }
        throw new Error('chromedriver did not start');
      },
    },
  ],
});
