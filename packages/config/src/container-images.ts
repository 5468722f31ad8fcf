import { readFile } from 'node:fs/promises';
import {
  type Capabilities,
  type ContainerImage,
  DEFAULT_VERSION,
  isJsonObject,
  messageOf,
  quoted,
} from '@wdgrid/webdriver';
import { closestName, didYouMean } from './checks/suggest.js';
import { Diagnostics } from './diagnostics.js';
import type { Config } from './settings/settings.js';
import { UsageError } from './usage-error.js';
import { cpus, imageName, variables } from './values/container-values.js';
import { size } from './values/quantities.js';
import { jsonIn, readerOf, type Table } from './values/tables.js';
import { inPart, integer, mismatch, text, ValueError } from './values/value-types.js';

const BROWSER_KEYS = ['default', 'versions'];
const KEYS = 'image port path tmpfs env volumes hosts mem cpu shmSize labels sysctl'.split(' ');
const SHARED_MEMORY = { selenium: 2 ** 31, selenoid: 2 ** 28 };
const MAX_IMAGES = 500;

/** Those of `[docker]`, and those of Selenoid's `browsers.json`. Throws `UsageError`. */
export async function readContainerImages(
  config: Config,
  warn: (message: string) => void,
): Promise<ContainerImage[]> {
  const { dockerConfigs, dockerStopGrace: stopGraceSeconds, browsersFile: file } = config;
  const ofGrid = dockerConfigs.map(
    (pair): ContainerImage => ({
      ...pair,
      maker: 'selenium',
      port: 4444,
      path: '/wd/hub',
      stopGraceSeconds,
      sharedMemory: SHARED_MEMORY.selenium,
    }),
  );
  if (file === undefined) return ofGrid;
  try {
    const diagnostics = new Diagnostics();
    const ofSelenoid = browsersIn(jsonIn(await readFile(file, 'utf8')), diagnostics);
    for (const warning of diagnostics.conclude(config.strictConfig).warnings) warn(`${file}: ${warning}`);
    if (ofSelenoid.length === 0) throw new ValueError('it lists no browser');
    if (ofSelenoid.length > MAX_IMAGES)
      throw new ValueError(`it lists more versions than the limit of ${MAX_IMAGES}`);
    return [...ofGrid, ...ofSelenoid];
  } catch (error) {
    throw new UsageError(`${file}: ${messageOf(error)}`);
  }
}

function browsersIn(json: unknown, diagnostics: Diagnostics): ContainerImage[] {
  return Object.entries(table(json)).flatMap(([browserName, entry]) =>
    inPart(browserName, () => {
      const read = readerOf(table(entry), BROWSER_KEYS, (key) =>
        diagnostics.mistake(ignored(key, browserName, BROWSER_KEYS)),
      );
      const [versions = {}, wanted] = [read('versions', { parse: table }), read('default', text('version'))];
      // As in Selenoid, the default may be the start of a version.
      const all = Object.keys(versions);
      const byDefault =
        all.find((version) => version === wanted) ??
        all.find((version) => wanted && version.startsWith(wanted));
      if (wanted && !byDefault)
        diagnostics.mistake(
          `the default of ${browserName}, ${quoted(wanted)}, is none of its versions. The newest takes its place`,
        );
      return all.map((browserVersion) => {
        const stereotype = {
          browserName,
          browserVersion,
          platformName: 'linux',
          ...(browserVersion === byDefault && { [DEFAULT_VERSION]: true }),
        };
        const onUnknownKey = (key: string) =>
          diagnostics.mistake(ignored(key, `${browserName} ${browserVersion}`, KEYS));
        return inPart(browserVersion, () =>
          imageIn(table(versions[browserVersion]), stereotype, onUnknownKey),
        );
      });
    }),
  );
}

const ignored = (key: string, of: string, known: readonly string[]) =>
  `${quoted(key)} of ${of} is ignored${didYouMean(closestName(key, known))}`;

function imageIn(
  entry: Table,
  stereotype: Capabilities,
  onUnknownKey: (key: string) => void,
): ContainerImage {
  if (Array.isArray(entry.image))
    throw new ValueError(
      'its image is a command. To run a driver without a container, use driver-configuration',
    );
  const read = readerOf(entry, KEYS, onUnknownKey);
  const image = read('image', imageName);
  if (image === undefined) throw new ValueError('image is missing');
  const maker = /(?:^|\/)seleni(?:um|arm)\/standalone-/.test(image) ? 'selenium' : 'selenoid';
  return {
    image,
    stereotype,
    maker,
    port: read('port', integer(1, 65_535)) ?? 4444,
    path: (read('path', text('path')) ?? '').replace(/^\/*/, '/'),
    stopGraceSeconds: 0,
    sharedMemory: read('shmSize', integer(0, Number.MAX_SAFE_INTEGER)) || SHARED_MEMORY[maker],
    memory: read('mem', memory),
    cpus: read('cpu', cpus),
    env: read('env', variables),
    volumes: read('volumes', texts),
    hosts: read('hosts', texts),
    tmpfs: read('tmpfs', textsByName),
    labels: read('labels', textsByName),
    sysctls: read('sysctl', textsByName),
  };
}

function table(raw: unknown): Table {
  if (isJsonObject(raw)) return raw;
  throw mismatch('a JSON object', raw);
}

const memory = {
  parse(raw: unknown): number {
    if (!/^\d+$/.test(String(raw))) return size.parse(raw);
    if (Number(raw) >= 2 ** 20) return size.parse(`${Math.round(Number(raw) / 1024)}k`);
    throw mismatch('a size such as 512m, since a bare number is bytes here', raw);
  },
};

const texts = { parse: (raw: unknown) => [raw].flat().map((each) => text('').parse(each)) };

const textsByName = {
  parse: (raw: unknown) =>
    Object.fromEntries(Object.entries(table(raw)).map(([name, value]) => [name, String(value)])),
};
