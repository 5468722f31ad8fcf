import {
  type Capabilities,
  findUnsafeOptions,
  isJsonObject,
  isTrue,
  omit,
  quoted,
  type UnsafeOption,
  WebDriverError,
} from '@wdgrid/webdriver';
import type { SlotPool } from '../drivers/session-factory.js';
import { GridSession, type GridSessionOptions } from './grid-session.js';
import { ADDRESS_CAPABILITIES } from './socket-targets.js';

export interface EquipOptions extends GridSessionOptions {
  /** Names of unsafe options that clients may use, or `all`. */
  readonly allowedOptions: readonly string[];
}

/** Gives a pool what every pool of a grid has, whatever its browsers: a check of requests, and `GridSession`. */
export function equip(pool: SlotPool, options: EquipOptions): SlotPool {
  const { factory } = pool;
  return {
    ...pool,
    factory: {
      isSupporting: (capabilities) => factory.isSupporting(capabilities),
      async create(request) {
        const capabilities = omit(request.capabilities, ...ADDRESS_CAPABILITIES);
        refuseUnsafeOptions(capabilities, pool, options.allowedOptions);
        return new GridSession(
          await factory.create({ ...request, capabilities }),
          options,
          request.onActivity,
        );
      },
    },
  };
}

function refuseUnsafeOptions(capabilities: Capabilities, pool: SlotPool, allowed: readonly string[]): void {
  if (allowed.includes('all')) return;
  const refused = findUnsafeOptions(capabilities).find(
    (option) => !allowed.includes(option.name) && !isOverruled(option, capabilities, pool),
  );
  if (!refused) return;
  const { name, holder, danger } = refused;
  const hint = /download|savefile/.test(name) ? ' Managed downloads (se:downloadsEnabled) need no path.' : '';
  throw new WebDriverError(
    'session not created',
    `${quoted(name)} in ${holder} is refused, because it ${danger}.${hint} The node's allowed-options can permit it`,
  );
}

/** Where the node's own value is what will be used, the client's does no harm. */
function isOverruled(
  { name, holder, value }: UnsafeOption,
  capabilities: Capabilities,
  pool: SlotPool,
): boolean {
  const own = pool.stereotype[holder];
  if (name === 'binary') return value === pool.browser || (isJsonObject(own) && own.binary !== undefined);
  const managesDownloads =
    pool.browser !== undefined &&
    isTrue(capabilities['se:downloadsEnabled']) &&
    isTrue(pool.stereotype['se:downloadsEnabled']);
  return managesDownloads && /default_directory$|^browser\.download\.dir$/.test(name);
}
