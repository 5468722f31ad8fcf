import { delimiter, dirname } from 'node:path';
import { expect, test } from 'vitest';
import { ensureFirefox } from '../../scripts/setup/peers.js';
import { NodeResources } from '../support/browser.js';
import { GATEWAY_AND_AGENT } from '../support/grids.js';
import { expectWholeTakeOver } from '../support/take-over.js';

test.each([{ 'se:recordVideo': true }, { webSocketUrl: true }])(
  'a Firefox session with %o is whole after a kill and a hand-over',
  async (wanted) => {
    const resources = new NodeResources();
    const env = { ...resources.env, PATH: process.env.PATH + delimiter + dirname(ensureFirefox()) };
    const grid = await GATEWAY_AND_AGENT.start({
      nodeArgs: [...resources.args, '--enable-managed-downloads', 'true'],
      env,
    });
    const host = await expectWholeTakeOver(grid, { browserName: 'firefox', ...wanted });
    await host.end('SIGTERM');
    expect(resources.files()).toEqual([]);
  },
);
