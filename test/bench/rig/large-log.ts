import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { encodeSnapshot, FileLog } from '@wdgrid/engine';
import { ScriptedGrid } from '../../../packages/engine/src/testing/scripted-grid.js';
import { KEEP_ALL, SILENT } from '../../support/stored-log.js';

const NODES = 20;
const GRANTED = {
  browserName: 'chrome',
  browserVersion: '156.0.8078.149',
  platformName: 'linux',
  pageLoadStrategy: 'normal',
  timeouts: { implicit: 0, pageLoad: 300_000, script: 30_000 },
};

/** Writes the log of a grid that has run sessions on 20 nodes, and was killed halfway between two snapshots. */
export async function writeLargeLog(dataDir, events) {
  const log = await FileLog.open({ dir: join(dataDir, 'log'), retention: KEEP_ALL, logger: SILENT });
  const author = randomUUID();
  const grid = new ScriptedGrid(author);
  const nodeIds = Array.from({ length: NODES }, () => randomUUID());
  for (const nodeId of nodeIds) grid.link(author, nodeId, { slots: { chrome: 4 }, maxSessions: 4 });

  for (let [count, written] = [0, 0]; grid.payloads.length < events + 5_000; count++) {
    const requestId = randomUUID();
    grid.write(author, 'sessionRequested', {
      requestId,
      alternatives: [{ browserName: 'chrome', 'se:name': `test ${count}` }],
      timeoutMs: 300_000,
    });
    grid.claim(author, requestId, nodeIds[count % NODES], count % 4);
    grid.toSession(author, 'sessionStarted', requestId, { sessionId: randomUUID(), capabilities: GRANTED });
    grid.toSession(author, 'sessionEnded', requestId, { reason: 'client-quit' });
    if (count % 1_250 > 0 && grid.payloads.length < events + 5_000) continue;
    await log.append(grid.payloads.slice(written));
    grid.payloads.fill('', written);
    written = grid.payloads.length;
    if (count % 2_500 === 0) await log.saveSnapshot(encodeSnapshot(grid.state));
  }
  await log.close();
}
