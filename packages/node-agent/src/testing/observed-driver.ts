import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { KNOWN_DRIVERS } from '../discovery/known-drivers.js';
import { leanLaunch } from '../launchers/local/lean-launch.js';
import { sweepSessions } from '../processes/session-resources.js';
import { isAlive, recordingLogger } from './fake-machine.js';

/** Shell commands that stand in for ChromeDriver and Chrome. */
export const MINIMAL_PROGRAMS = {
  driver: `'${process.execPath}' '${join(import.meta.dirname, 'minimal-driver.js')}'`,
  browser: `/bin/sh -c 'echo ready; exec /bin/sleep 600'`,
};

/** Puts a driver and a browser behind scripts that note each run, so that a test can hold them up, kill them, and see what is left. */
export function observeDriver(programs) {
  const dir = mkdtempSync(join(tmpdir(), 'wdg-'));
  const [sessionsDir, logger] = [join(dir, 'sessions'), recordingLogger()];
  onTestFinished(() => sweepSessions(sessionsDir, logger).then(() => rmSync(dir, { recursive: true })));

  const script = (name, ...lines) => {
    const text = ['#!/bin/sh', `echo $$ >> ${dir}/${name}.pids`, ...lines, `exec ${programs[name]} "$@"`];
    writeFileSync(join(dir, name), text.join('\n'), { mode: 0o755 });
    return join(dir, name);
  };
  const executable = script('driver', `echo "$TMPDIR" >> ${dir}/folders`, `[ -e ${dir}/broken ] && exit 1`);
  const binary = script('browser', `while [ -e ${dir}/held ]; do /bin/sleep 0.02; done`);

  const linesOf = (name) =>
    existsSync(join(dir, name)) ? readFileSync(join(dir, name), 'utf8').split('\n').filter(Boolean) : [];
  const running = (name) => linesOf(`${name}.pids`).map(Number).filter(isAlive);
  const kill = async (name) => {
    for (const pid of running(name)) process.kill(pid, 'SIGKILL');
    await expect.poll(() => running(name)).toEqual([]);
  };
  return {
    /** For a `LocalLauncher`. */
    options: { driver: { executable, kind: KNOWN_DRIVERS[0], env: process.env }, sessionsDir, logger },
    capabilities: leanLaunch(
      { 'goog:chromeOptions': { binary, args: ['--headless=new', '--no-sandbox'] } },
      { kind: KNOWN_DRIVERS[0] },
    ).capabilities,
    running,
    kill,
    /** Browsers do not get past their start until the result is called. */
    holdBrowsers() {
      writeFileSync(join(dir, 'held'), '');
      return () => rmSync(join(dir, 'held'));
    },
    /** No driver runs from now on. */
    breakDriver() {
      writeFileSync(join(dir, 'broken'), '');
      return kill('driver');
    },
    remains: () => [
      ...running('driver'),
      ...running('browser'),
      ...linesOf('folders').filter(existsSync),
      ...(existsSync(sessionsDir) ? readdirSync(sessionsDir) : []),
    ],
  };
}
