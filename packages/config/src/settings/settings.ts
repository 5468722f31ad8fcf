import { ARTIFACTS } from './artifacts.js';
import { CONTAINERS } from './containers.js';
import { EVIDENCE } from './evidence.js';
import { JOINING } from './joining.js';
import { LOGGING } from './logging.js';
import { NODE } from './node.js';
import { REQUESTS } from './requests.js';
import { SCHEDULING } from './scheduling.js';
import { SECURITY } from './security.js';
import { SERVER } from './server.js';
import { SESSION_FEATURES } from './session-features.js';
import type { Setting } from './setting.js';
import { STORAGE } from './storage.js';
import { VIDEO } from './video.js';

/** Every setting. Flags, variables, file keys, `--help` and the reference page all come from here. */
export const SETTINGS = {
  ...SERVER,
  ...SECURITY,
  ...SCHEDULING,
  ...STORAGE,
  ...ARTIFACTS,
  ...JOINING,
  ...NODE,
  ...CONTAINERS,
  ...REQUESTS,
  ...SESSION_FEATURES,
  ...EVIDENCE,
  ...VIDEO,
  ...LOGGING,
};

type Settings = typeof SETTINGS;

export type Config = {
  readonly [Name in keyof Settings]:
    | ReturnType<Settings[Name]['type']['parse']>
    | (Settings[Name] extends { default: unknown } ? never : undefined);
} & {
  /** What was given and is not used, or not as it was written. */
  readonly warnings: readonly string[];
  /** What was passed over with good reason, such as another command's keys in a shared file. */
  readonly notes: readonly string[];
  /** Where each setting that was given came from, by its path. */
  readonly origins: Readonly<Record<string, string>>;
  /** The files that it was read from. */
  readonly files: readonly string[];
  /** The `OTEL_*` variables, with those that Selenium has other names for. */
  readonly otelVariables: Readonly<Record<string, string>>;
  /** The variables that are for the browsers' containers, as `NAME=value`. */
  readonly containerVariables: readonly string[];
  /** Reads the same sources again. */
  reload(): Promise<Config>;
  /** Any section's value as it was given, for plugins. */
  lookUp(section: string, key: string): unknown;
};

export const ALL_SETTINGS: readonly Setting[] = Object.values(SETTINGS);

export const hasContainers = ({
  dockerConfigs,
  browsersFile,
}: Pick<Config, 'dockerConfigs' | 'browsersFile'>) => dockerConfigs.length > 0 || browsersFile !== undefined;
