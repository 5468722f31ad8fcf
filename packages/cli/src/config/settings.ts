import { LOGGING } from './sections/logging.js';
import { NODE } from './sections/node.js';
import { SCHEDULING } from './sections/scheduling.js';
import { SERVER } from './sections/server.js';
import { STORAGE } from './sections/storage.js';
import type { Setting } from './setting.js';

/** Every setting. Flags, variables, file keys, `--help` and the reference page all come from here. */
export const SETTINGS = { ...SERVER, ...SCHEDULING, ...STORAGE, ...NODE, ...LOGGING };

type Settings = typeof SETTINGS;

export type Config = {
  readonly [Name in keyof Settings]:
    | ReturnType<Settings[Name]['type']['parse']>
    | (Settings[Name] extends { default: unknown } ? never : undefined);
};

export const ALL_SETTINGS: readonly Setting[] = Object.values(SETTINGS);
