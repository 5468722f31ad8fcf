import { basename } from 'node:path';
import { proxyFromEnv } from '@wdgrid/http';
import { ContainerEngine } from '../containers/engine.js';
import type { EngineAddress } from '../containers/engine-address.js';
import { Endpoint } from '../endpoint/endpoint.js';
import type { SessionResources } from '../processes/session-resources.js';
import { type Saved, savedPart } from './saved.js';

const QUIT_LIMIT_MS = 4_000;

/** What has to be removed of a session that nobody takes over. */
export const REMAINS = savedPart<{
  /** The folders of its `SessionResources`. */
  readonly dirs?: readonly string[];
  /** Its place on a server that outlives it. */
  readonly remote?: { readonly url: string; readonly sessionId: string };
  readonly container?: { readonly address: EngineAddress; readonly name: string };
}>('remains');

export const ownsResources = (saved: Saved, { dir }: SessionResources) =>
  REMAINS.in(saved)?.dirs?.some((own) => basename(own) === basename(dir)) === true;

/** Takes all recorded resources, of which it removes the session's. Never rejects. */
export async function removeRemains(saved: Saved, recorded: readonly SessionResources[]): Promise<void> {
  const { remote, container } = REMAINS.in(saved) ?? {};
  for (const resources of recorded) if (ownsResources(saved, resources)) await resources.remove();
  if (container)
    await ContainerEngine.at(container.address)
      .then((engine) => engine.remove(container.name))
      .catch(() => {});
  if (!remote) return;
  const endpoint = new Endpoint(remote.url, proxyFromEnv);
  await endpoint
    .ask('DELETE', `/session/${encodeURIComponent(remote.sessionId)}`, QUIT_LIMIT_MS)
    .catch(() => {});
  await endpoint.close();
}
