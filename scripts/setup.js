// Prepares a checkout: `node scripts/setup.js STEP…`. It runs before anything is installed, so it uses
// Node alone, and each step does nothing when its work is already done.
import { build, generate } from './setup/build.js';
import { ensureDeployTools } from './setup/deploy-tools.js';
import { ensureKafka } from './setup/jars.js';
import { ensureClients, ensureSeleniumGrid } from './setup/peers.js';
import { SetupError } from './setup/run.js';
import { ensureS3Server } from './setup/s3-server.js';
import {
  ensureAnyBrowser,
  ensureChromium,
  ensureFfmpeg,
  ensureHeadlessShell,
  ensurePodman,
} from './setup/tools.js';

const STEPS = new Map([
  ['build', build],
  ['generate', generate],
  ['browser', ensureAnyBrowser],
  ['chromium', ensureChromium],
  ['headless-shell', ensureHeadlessShell],
  ['ffmpeg', ensureFfmpeg],
  ['kafka', ensureKafka],
  ['podman', ensurePodman],
  ['s3', ensureS3Server],
  ['clients', ensureClients],
  ['deploy-tools', ensureDeployTools],
  ['selenium-grid', ensureSeleniumGrid],
]);

try {
  for (const name of process.argv.slice(2)) {
    const step = STEPS.get(name);
    if (!step) throw new SetupError(`Unknown step ${name}. The steps are ${[...STEPS.keys()].join(', ')}`);
    step();
  }
} catch (error) {
  if (!(error instanceof SetupError)) throw error;
  console.error(`wdgrid: ${error.message}`);
  process.exitCode = 1;
}
