import { type Capabilities, clientCapabilities, relayCapabilities } from '@wdgrid/webdriver';
import { Endpoint } from './endpoint.js';
import { EndpointSession } from './endpoint-session.js';
import type { ActiveSession } from './session-factory.js';

const START_LIMIT_MS = 180_000;
const QUIT_LIMIT_MS = 4_000;

export interface SessionAtOptions {
  readonly url: string;
  readonly stereotype: Capabilities;
  readonly capabilities: Capabilities;
  readonly signal: AbortSignal;
  /** Stops the server. Called once, whether or not a session came of it. */
  cleanUp(): Promise<unknown>;
}

/** A session on a WebDriver server that was started for it alone. */
export async function sessionAt({
  url,
  stereotype,
  capabilities: wanted,
  signal,
  cleanUp,
}: SessionAtOptions): Promise<ActiveSession> {
  let endpoint: Endpoint | undefined;
  const remove = async () => void (await Promise.all([endpoint?.close(), cleanUp()]));
  try {
    endpoint = new Endpoint(url);
    const { id, capabilities } = await endpoint.newSession(
      relayCapabilities(stereotype, wanted),
      AbortSignal.any([signal, AbortSignal.timeout(START_LIMIT_MS)]),
    );
    return new EndpointSession({
      id,
      capabilities: clientCapabilities(stereotype, wanted, capabilities),
      endpoint,
      quitLimitMs: QUIT_LIMIT_MS,
      cleanUp: remove,
    });
  } catch (error) {
    await remove();
    throw error;
  }
}
