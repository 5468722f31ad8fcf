import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Capabilities, messageOf, redactCapabilities } from '@wdgrid/webdriver';
import type { ContainerHost } from './container-host.js';

const [MAX_LINES, MAX_BYTES] = [100_000, 16 * 2 ** 20];

/** The files that Selenium Grid leaves of a container's session, in a folder named after it. Nothing here rejects. */
export class SessionAssets {
  readonly #host: ContainerHost;

  constructor(host: ContainerHost) {
    this.#host = host;
  }

  saveCapabilities(sessionId: string, capabilities: Capabilities): Promise<void> {
    return this.#save(sessionId, 'sessionCapabilities.json', async () =>
      JSON.stringify(redactCapabilities(capabilities), null, 2),
    );
  }

  saveOutput(sessionId: string, container: string): Promise<void> {
    return this.#save(sessionId, 'selenium-server.log', () =>
      this.#host.engine.output(container, MAX_LINES, MAX_BYTES),
    );
  }

  async #save(sessionId: string, name: string, content: () => Promise<string | Buffer>): Promise<void> {
    const { options, agent } = this.#host;
    const root = options.assetsPath ?? agent?.assetsPath;
    if (root === undefined) return;
    // The container chose the id.
    const dir = join(root, sessionId.replaceAll(/[^\w-]/g, '_'));
    try {
      await mkdir(dir, { recursive: true });
      await writeFile(join(dir, name), await content());
    } catch (error) {
      options.logger.warn({ sessionId }, `${name} was not saved in ${root}: ${messageOf(error)}`);
    }
  }
}
