import { readdirSync, readFileSync } from 'node:fs';
import { Builder } from 'selenium-webdriver';
import { serveLocally } from './local-server.js';
import { scratchDir } from './scratch.js';

export const CHROME = { browserName: 'chrome' };
/** For a test that needs a real browser, and nothing that only the full one has. It costs half as much. */
export const SHELL = { browserName: 'chrome-headless-shell' };

/** The stock client, as a team's own tests would build it. */
export const openBrowser = (url, wanted = CHROME) =>
  new Builder().usingServer(url).withCapabilities(wanted).build();

export const servePage = () =>
  serveLocally((_request, response) =>
    response
      .setHeader('content-type', 'text/html; charset=utf-8')
      .end('<title>Form</title><input id="name">'),
  );

/** A node's own temporary folder, by which its browsers' processes and files can be told from all others. */
export class NodeResources {
  tmp = scratchDir();
  dataDir = scratchDir();
  env = { TMPDIR: this.tmp };
  /** A spare driver would be a process that belongs to no session. */
  args = ['--data-dir', this.dataDir, '--spare-driver', 'false'];

  /** The live drivers and browser processes, as `{ pid, command }`. */
  processes() {
    return readdirSync('/proc').flatMap((pid) => {
      const command = /^\d+$/.test(pid) ? readProc(pid, 'cmdline') : '';
      if (!/^\S*chrom/.test(command)) return [];
      const marks = command + readProc(pid, 'environ');
      return marks.includes(this.tmp) || marks.includes(this.dataDir) ? [{ pid: Number(pid), command }] : [];
    });
  }

  files() {
    const ofSessions = readdirSync(this.dataDir, { recursive: true }).filter((path) =>
      path.includes('/sessions/'),
    );
    return [...readdirSync(this.tmp), ...ofSessions];
  }

  leftovers() {
    return [...this.processes(), ...this.files()];
  }
}

function readProc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1').replaceAll('\0', ' ');
  } catch {
    return '';
  }
}
