// On Linux a Chromium browser is started by a script of its distribution. Of two `--enable-features`, only the last counts,
// so the node must know whether a list of its own would displace one of the script's.
import { open } from 'node:fs/promises';
import { askVersion } from './programs.js';

const SHELL_SCRIPT = /^#! ?((?:\/usr)?\/bin\/(?:ba|da)?sh(?: -[eu]+)?)\n/;
const TRACED_LAUNCH = /^\++ exec (?:-a \S+ )?(\/\S+) .*--version$/m;
const HEAD_BYTES = 64;

export interface ExaminedBrowser {
  readonly version: string | undefined;
  /** False unless it is certain. */
  readonly enablesNoFeatures: boolean;
}

/** Asks for the browser's version, and has the shell show meanwhile what the script runs. */
export async function examineChromium(browser: string, env: NodeJS.ProcessEnv): Promise<ExaminedBrowser> {
  const shell = SHELL_SCRIPT.exec(await headOf(browser))?.[1]?.split(' ');
  const { version, errors: trace } = await askVersion(shell ? [...shell, '-x', browser] : [browser], env);
  const program = shell ? TRACED_LAUNCH.exec(trace)?.[1] : browser;
  const isBinary = program !== undefined && (await headOf(program)).startsWith('\x7fELF');
  return { version, enablesNoFeatures: isBinary && !trace.includes('enable-features') };
}

/** Empty if the file cannot be read. */
async function headOf(path: string): Promise<string> {
  const file = await open(path).catch(() => undefined);
  const read = await file?.read(Buffer.alloc(HEAD_BYTES)).catch(() => undefined);
  await file?.close();
  return read?.buffer.toString('latin1') ?? '';
}
