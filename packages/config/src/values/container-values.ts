import { type Capabilities, redactCapabilities } from '@wdgrid/webdriver';
import { capabilities } from './slot-values.js';
import { inPart, mismatch, text, ValueError, type ValueType } from './value-types.js';

export interface DockerConfig {
  readonly image: string;
  readonly stereotype: Capabilities;
}

/** It goes into the path of a request to the engine. */
export const imageName: ValueType<string> = {
  placeholder: '<image>',
  parse(raw) {
    if (typeof raw === 'string' && /^(?!.*\.\.)[a-z\d][\w.:/@-]{0,499}$/i.test(raw)) return raw;
    throw mismatch("an image's name, such as selenium/standalone-chrome:4", raw);
  },
};

/** A flat list that alternates an image and a stereotype. */
export const dockerConfigs: ValueType<readonly DockerConfig[]> = {
  placeholder: '<image stereotype...>',
  addsUp: true,
  isList: true,
  parse(raw) {
    const entries = [raw].flat();
    if (entries.length % 2 !== 0) throw new ValueError('expected pairs of an image and a stereotype');
    return Array.from({ length: entries.length / 2 }, (_, index) =>
      inPart(`pair ${index + 1}`, () => ({
        image: imageName.parse(entries[2 * index]),
        stereotype: capabilities.parse(entries[2 * index + 1]),
      })),
    );
  },
  show: (pairs) => pairs.flatMap(({ image, stereotype }) => [image, redactCapabilities(stereotype)]),
};

export const cpus: ValueType<number> = {
  placeholder: '<number>',
  parse(raw) {
    const count = typeof raw === 'string' || typeof raw === 'number' ? Number(raw) : Number.NaN;
    if (count >= 0.01 && count <= 10_000) return count;
    throw mismatch('a number of processors, such as 1.5', raw);
  },
};

/** Its value may be a secret, so no message has it. */
const variable = (raw: unknown) => {
  const entry = text('').parse(raw);
  if (/^[^=\s]+=/.test(entry)) return entry;
  throw new ValueError('expected NAME=value');
};

export const variables: ValueType<readonly string[]> = {
  placeholder: '<NAME=value>',
  isList: true,
  addsUp: true,
  parse: (raw) => [raw].flat().map(variable),
  show: (entries) => entries.map((entry) => entry.replace(/=.*/s, '=***')),
};

/** As Selenium Grid's flags take them: any number of words after one flag. */
export const several = (list: ValueType<readonly string[]>, name: string): ValueType<readonly string[]> => ({
  ...list,
  placeholder: `<${name}...>`,
});
