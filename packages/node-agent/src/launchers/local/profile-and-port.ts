import { once } from 'node:events';
import { createServer } from 'node:net';
import { isAbsolute } from 'node:path';
import { type Capabilities, objectOf, quoted, reviseUnsafeOptions } from '@wdgrid/webdriver';
import { realPathOf } from '../../files/real-path.js';
import { isSink, sessionPathFor } from '../../files/session-paths.js';

const DEBUGGING_PORT = /^-*remote-debugging-port=([1-9]\d{0,4})$/;

/** The profiles and ports that sessions hold. They are the machine's, whichever pool has the session. */
const held = new Set<string>();

export interface Claim {
  /** With a profile or a port of the session's own in place of one that is taken. */
  readonly capabilities: Capabilities;
  readonly notes: readonly string[];
  /** Whether a second browser could be launched with them beside the first. */
  readonly isRepeatable: boolean;
  /** The profiles and ports that it holds. */
  readonly held: readonly string[];
  release(): void;
}

/** Takes what the claim of a session that is taken over had. Call the result to release it. */
export function holdAgain(own: readonly string[]): () => void {
  for (const what of own) held.add(what);
  return () => {
    for (const what of own) held.delete(what);
  };
}

/** Two browsers cannot share a profile, and a driver that finds its debugging port taken drives whoever has it. */
export async function claimProfileAndPort(asked: Capabilities, optionsKey: string): Promise<Claim> {
  const [own, notes] = [new Set<string>(), [] as string[]];
  const take = (what: string) =>
    own.has(what) || (!held.has(what) && Boolean(held.add(what) && own.add(what)));
  let writesOutside = false;

  let capabilities = reviseUnsafeOptions(asked, (option) => {
    const { name, kind, value } = option;
    if ((kind !== 'profile' && kind !== 'file') || isSink(value)) return value;
    if (typeof value !== 'string' || !isAbsolute(value)) return value;
    writesOutside = true;
    if (kind !== 'profile' || take(realPathOf(value) ?? value)) return value;
    notes.push(
      `${name} ${quoted(value)} is in use by another session, so this one has an empty profile in its own folder. Give each parallel session a profile of its own`,
    );
    return sessionPathFor(option);
  });

  const options = objectOf(capabilities[optionsKey]);
  const args: unknown[] = Array.isArray(options.args) ? options.args : [];
  const port = args.map((arg) => DEBUGGING_PORT.exec(String(arg))?.[1]).findLast(Boolean);
  if (port !== undefined && !(take(port) && (await isFree(Number(port))))) {
    notes.push(`--remote-debugging-port ${port} is in use, so the browser has another. se:cdp leads to it`);
    const freed = args.map((arg) => (DEBUGGING_PORT.test(String(arg)) ? '--remote-debugging-port=0' : arg));
    capabilities = { ...capabilities, [optionsKey]: { ...options, args: freed } };
  }

  return {
    capabilities,
    notes,
    isRepeatable: !writesOutside && port === undefined,
    held: [...own],
    release() {
      for (const what of own) held.delete(what);
      own.clear();
    },
  };
}

async function isFree(port: number): Promise<boolean> {
  try {
    const server = createServer().listen(port, '127.0.0.1');
    await once(server, 'listening');
    await once(server.close(), 'close');
    return true;
  } catch {
    return false;
  }
}
