// `containers.json` tells a keeper which engine has the node's containers, so that it finds those that no lease names.
import { createHash, randomUUID } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { objectIn } from '@wdgrid/webdriver';
import { ContainerEngine } from '../containers/engine.js';
import type { EngineAddress } from '../containers/engine-address.js';
import { OWNER_LABEL } from '../containers/owned-containers.js';

const FILE = 'containers.json';

export interface ContainerRecord {
  readonly address: EngineAddress;
  readonly owner: string;
}

/** A copy of the folder has the file's id too, and must leave the original's containers alone. */
function ownerOf(dir: string, id: unknown): string {
  return createHash('sha256')
    .update(`${id} ${statSync(dir, { bigint: true }).ino}`)
    .digest('hex')
    .slice(0, 32);
}

/** Returns the value of the label that the node's containers are to have. */
export function recordContainers(dir: string, address: EngineAddress): string {
  const { id = randomUUID() } = recordIn(dir);
  writeFileSync(join(dir, FILE), `${JSON.stringify({ id, address })}\n`, { mode: 0o600 });
  return ownerOf(dir, id);
}

export function readContainerRecord(dir: string): ContainerRecord | undefined {
  const { id, address } = recordIn(dir);
  return address && { address, owner: ownerOf(dir, id) };
}

function recordIn(dir: string): { readonly id?: string; readonly address?: EngineAddress } {
  try {
    return objectIn(readFileSync(join(dir, FILE)));
  } catch {
    return {};
  }
}

/** Never rejects: what it cannot remove, the node's next start does. */
export async function removeContainers(
  record: ContainerRecord | undefined,
  spared: readonly (string | undefined)[] = [],
): Promise<void> {
  if (!record) return;
  try {
    const engine = await ContainerEngine.at(record.address);
    const listed = await engine.list(`${OWNER_LABEL}=${record.owner}`);
    await Promise.allSettled(listed.map(({ name }) => spared.includes(name) || engine.remove(name)));
  } catch {
    // The engine is down.
  }
}
