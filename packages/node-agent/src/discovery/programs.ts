import { resolve } from 'node:path';
import spawn from 'cross-spawn';
import which from 'which';

const VERSION_LIMIT_MS = 20_000;
const MAX_OUTPUT = 64 * 1024;

/** The absolute path of a program, which is given by its name on PATH or by a path. */
export async function locate(program: string): Promise<string | undefined> {
  const path = await which(program, { nothrow: true });
  return path ? resolve(path) : undefined;
}

/** The version that a program prints for `--version`, if it does so in time. */
export const versionOf = async (program: string, env: NodeJS.ProcessEnv): Promise<string | undefined> =>
  (await askVersion([program], env)).version;

/** `errors` is what the command wrote to its standard error. */
export function askVersion(
  [program = '', ...args]: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<{ version: string | undefined; errors: string }> {
  return new Promise((done) => {
    // Node itself refuses to run the .cmd files that npm installs on Windows.
    const child = spawn(program, [...args, '--version'], {
      env,
      stdio: ['ignore', 'pipe', 'pipe'],
      windowsHide: true,
    });
    const output = { stdout: '', stderr: '' };
    const streams = ['stdout', 'stderr'] as const;
    const finish = (code?: unknown) => {
      clearTimeout(timer);
      child.kill('SIGKILL');
      for (const name of streams) child[name]?.destroy();
      const version = code === 0 ? /\d+(?:\.\d+)+/.exec(output.stdout)?.[0] : undefined;
      done({ version, errors: output.stderr });
    };
    // Something that a script has left running may hold the streams open.
    const timer = setTimeout(() => finish(child.exitCode), VERSION_LIMIT_MS);
    for (const name of streams)
      child[name]?.setEncoding('utf8').on('data', (text: string) => {
        output[name] = (output[name] + text).slice(0, MAX_OUTPUT);
      });
    child.on('error', finish).on('close', finish);
  });
}
