// On Linux a Chromium browser is started by a script of its distribution. Of two `--enable-features`, only the last counts,
// so the node must know whether a list of its own would displace one of the script's.
import { open, readdir, realpath } from 'node:fs/promises';
import { dirname } from 'node:path';
import { askVersion } from './programs.js';

const SHELL_SCRIPT = /^#! ?((?:\/usr)?\/bin\/(?:ba|da)?sh(?: -[eu]+)?)\n/;
const TRACED_LAUNCH = /^\++ (?:exec (?:-a \S+ )?)?(\/\S+) .*--version$/m;
const HEAD_BYTES = 64 * 2 ** 10;

export interface ExaminedBrowser {
  readonly version: string | undefined;
  /** False at any doubt. */
  readonly enablesNoFeatures: boolean;
}

/** Asks for the browser's version, and has the shell show meanwhile what the script runs. */
export async function examineChromium(browser: string, env: NodeJS.ProcessEnv): Promise<ExaminedBrowser> {
  const head = await headOf(browser);
  const shell = SHELL_SCRIPT.exec(head)?.[1]?.split(' ');
  const { version, errors: trace } = await askVersion(shell ? [...shell, '-x', browser] : [browser], env);
  const program = shell ? TRACED_LAUNCH.exec(trace)?.[1] : browser;
  // The text counts too, since a script may take another branch when it is asked for the version.
  const namesFeatures = shell !== undefined && `${head}${trace}`.includes('enable-features');
  return {
    version,
    enablesNoFeatures: !namesFeatures && program !== undefined && (await isBrowser(program)),
  };
}

/** Its resource files tell it from `env` or a compiled launcher, either of which may lead to more arguments. */
async function isBrowser(program: string): Promise<boolean> {
  const neighbours = await realpath(program)
    .then((path) => readdir(dirname(path)))
    .catch(() => []);
  return neighbours.some((name) => name.endsWith('.pak')) && (await headOf(program)).startsWith('\x7fELF');
}

/** Empty if the file cannot be read. */
async function headOf(path: string): Promise<string> {
  const file = await open(path).catch(() => undefined);
  const read = await file?.read(Buffer.alloc(HEAD_BYTES)).catch(() => undefined);
  await file?.close();
  return read?.buffer.toString('latin1', 0, read.bytesRead) ?? '';
}
