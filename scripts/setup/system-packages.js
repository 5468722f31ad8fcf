import { isOnPath, run, SetupError } from './run.js';

/** @type {Record<string, { refresh?: string[], install: string[] }>} */
const MANAGERS = {
  'apt-get': { refresh: ['update', '-qq'], install: ['install', '-y', '-qq', '--no-install-recommends'] },
  dnf: { install: ['install', '-y'] },
  apk: { install: ['add'] },
  pacman: { install: ['-S', '--needed', '--noconfirm'] },
  brew: { install: ['install'] },
};

/**
 * Installs through the system's package manager when running as root. Anyone else is told the one
 * command to run: a script should not ask for a password.
 *
 * @param {string} what
 * @param {Record<string, string[]>} packagesByManager
 */
export function installSystemPackages(what, packagesByManager) {
  const name = Object.keys(packagesByManager).find(isOnPath) ?? '';
  const manager = MANAGERS[name];
  if (!manager) throw new SetupError(`${what} must be on PATH. Install that, then try again`);

  const install = [...manager.install, ...(packagesByManager[name] ?? [])];
  const commands = (manager.refresh ? [manager.refresh, install] : [install]).map((args) => [name, ...args]);
  const line = commands.map((words) => words.join(' ')).join(' && ');
  if (name === 'brew') throw new SetupError(`To install ${what}, run: ${line}`);
  if (process.getuid?.() !== 0) throw new SetupError(`To install ${what}, run: sudo sh -c '${line}'`);

  console.log(`Installing ${what}: ${line}`);
  for (const words of commands) run(words, { DEBIAN_FRONTEND: 'noninteractive' });
}
