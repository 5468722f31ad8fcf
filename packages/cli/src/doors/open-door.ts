import type { Logger } from 'pino';
import type { Role } from '../config/setting.js';
import type { Config } from '../config/settings.js';
import type { Resources } from '../services/service.js';
import { Access, listenHostOf } from './access.js';
import { FrontDoor } from './front-door.js';
import { reachableUrl } from './own-address.js';
import { PublicUrls } from './public-urls.js';
import { type KeyPair, serverTls } from './tls.js';

export const DEFAULT_PORT = 4444;
const AGENT_PORTS = { port: 5555, tries: 1_000 };

/** A role's HTTP port, bound but not yet serving, and what guards it. */
export interface Entrance {
  readonly door: FrontDoor;
  readonly url: string;
  readonly access: Access;
  readonly publicUrls: PublicUrls;
  readonly tls: KeyPair | undefined;
}

export async function openDoor(
  config: Config,
  role: Role,
  logger: Logger,
  resources: Resources,
): Promise<Entrance> {
  const access = await Access.of(config, role, logger);
  const tls = await serverTls(config, logger);
  const ports =
    role === 'agent' && config.port === undefined ? AGENT_PORTS : { port: config.port ?? DEFAULT_PORT };
  const door = new FrontDoor();
  const receiveTimeoutMs = config.receiveTimeout * 1000;
  const bound = await door.listen({ host: listenHostOf(config), ...ports, tls, receiveTimeoutMs, logger });
  resources.add(() => door.close());
  const url = reachableUrl(bound, config.bindHost || config.host === '127.0.0.1' ? undefined : config.host);
  return { door, url, access, tls, publicUrls: new PublicUrls(config, url, access) };
}
