import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, WebDriverError } from '@wdgrid/webdriver';
import type { NewSessionRequest } from '../endpoint/endpoint.js';
import type { Launcher } from '../launchers/launcher.js';
import { EndpointSession } from './endpoint-session.js';
import { withStartLimit } from './start-limit.js';

/** How long a cancelled start on a shared server keeps its slot. */
const CANCELLED_LIMIT_MS = 4_000;

export interface StartRequest extends NewSessionRequest {
  readonly signal: AbortSignal;
  /** Called if a cancelled start is left to finish on a shared server. */
  onLeftStarting?(): void;
}

/** Launches a WebDriver server and asks it for a session. Its errors are those of `SessionFactory.create`. */
export async function startSession(launcher: Launcher, request: StartRequest): Promise<EndpointSession> {
  const { signal } = request;
  const start = (giveUp: AbortSignal) => launchAndAsk(launcher, request, giveUp);
  if (!launcher.isShared) return withStartLimit(launcher.startLimitMs, start, signal);

  // Hanging up would not stop a shared server's browser, so its answer is awaited for the id to delete.
  signal.throwIfAborted();
  const starting = withStartLimit(launcher.startLimitMs, start);
  const gaveUp = once(signal, 'abort').then(() => sleep(CANCELLED_LIMIT_MS, undefined, { ref: false }));
  const session = await Promise.race([starting, gaveUp]);
  if (session) return session;
  request.onLeftStarting?.();
  starting.then((late) => late.stop()).catch(() => {});
  throw signal.reason;
}

async function launchAndAsk(
  launcher: Launcher,
  { capabilities, parameters, traceparent }: StartRequest,
  giveUp: AbortSignal,
): Promise<EndpointSession> {
  const driver = await launcher.launch(capabilities, giveUp);
  try {
    const granted = await driver.endpoint.newSession(
      { capabilities: driver.capabilities, parameters, traceparent },
      giveUp,
    );
    const told = (await driver.onGranted?.(granted.capabilities, granted.id, giveUp)) ?? granted.capabilities;
    return new EndpointSession({ ...granted, capabilities: told }, driver, launcher.quitLimitMs);
  } catch (error) {
    const isRefusal = error instanceof WebDriverError;
    const explained = isRefusal ? undefined : await driver.explain?.(messageOf(error));
    await driver.remove();
    const message = isRefusal ? undefined : (explained ?? driver.withOutput?.(messageOf(error)));
    throw message === undefined ? error : new Error(message);
  }
}
