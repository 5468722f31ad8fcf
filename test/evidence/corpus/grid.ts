import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { failingPoll, missingImages, oldConsoleError } from './noise.js';
import { ADD_TO_CART, PRODUCT, page } from './parts.js';
import { click, find, screenshot } from './steps.js';

const KETTLE = { '/products/kettle': page('Kettle', PRODUCT, ADD_TO_CART) };

const MAIN_PROCESS = /^(?!\/bin\/sh|.*--type=).*(?:--remote-debugging-port|--marionette)/s;

async function browserPid(driver) {
  const capabilities = await driver.getCapabilities();
  const pid = capabilities.get('goog:processID') ?? capabilities.get('moz:processID');
  if (!(pid > 1)) throw new Error('The driver does not name its browser process');
  return pid;
}

function readProc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

/** The process that the driver names may be a launch script, with the browser as its child. */
function processesOf(browser, wanted) {
  const parentOf = (pid) => Number(/^PPid:\s*(\d+)/m.exec(readProc(pid, 'status'))?.[1]);
  const isOurs = (pid) => pid === browser || (pid > 1 && isOurs(parentOf(pid)));
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => isOurs(pid) && wanted.test(readProc(pid, 'cmdline')));
}

/** Goes on using the page until the session's end catches up with it. */
async function keepShopping(driver) {
  for (let round = 0; round < 200; round++) {
    await click(driver, '#add-to-cart');
    await find(driver, '#cart-count').getText();
    await sleep(300);
  }
}

export const GRID = [
  {
    name: "the system kills the tab's process",
    firefox: false,
    noisy: [missingImages, oldConsoleError],
    routes: KETTLE,
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      for (const pid of processesOf(await browserPid(driver), /--type=renderer/))
        process.kill(pid, 'SIGKILL');
      await keepShopping(driver);
    },
    teardown: [screenshot],
    throws: /crash/,
    kind: 'browser-crashed',
    mentions: [/crash|kill/i],
  },
  {
    name: 'the system kills the browser',
    routes: KETTLE,
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      process.kill(processesOf(await browserPid(driver), MAIN_PROCESS)[0], 'SIGKILL');
      await keepShopping(driver);
    },
    throws: /^NoSuchSessionError|disconnected|not reachable|marionette|already closed/i,
    kind: 'browser-crashed',
    mentions: [/browser/i],
  },
  {
    name: 'the test outlasts the duration that it asked for',
    noisy: [failingPoll],
    capabilities: { 'wdgrid:options': { maxDuration: 6 } },
    routes: KETTLE,
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      await keepShopping(driver);
    },
    throws: /max-duration/,
    kind: 'time-limit',
    mentions: [/max-?duration|\b6(\.0)? ?s/i],
  },
  {
    name: 'the test is busy elsewhere for longer than the idle limit',
    gridArgs: ['--session-timeout', '4'],
    routes: KETTLE,
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      await site.untilEnded();
      await click(driver, '#add-to-cart');
    },
    throws: /idle-timeout/,
    kind: 'time-limit',
    mentions: [/idle|session-timeout|no command/i],
  },
];
