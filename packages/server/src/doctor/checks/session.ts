import { Contents, HttpRequest } from '@wdgrid/http';
import type { ActiveSession, SlotPool } from '@wdgrid/node-agent';
import { describeBrowser, messageOf, redactText } from '@wdgrid/webdriver';
import type { Report } from '../check.js';

export const SESSION_LIMIT_MS = 60_000;

const WAYS_OUT: readonly (readonly [RegExp, string])[] = [
  [/only supports .* version/i, "Install the driver of the browser's version"],
  [
    /shared librar|library not loaded/i,
    "Install the library that is named, or the browser from the system's packages",
  ],
  [/exec format|ENOEXEC|cannot execute binary/i, "Install a build for this machine's processor"],
  [/sandbox/i, "Allow user namespaces here, or add --no-sandbox to the stereotype's args"],
  [/display|X server/i, 'Start the display that DISPLAY names, or unset that to run headless'],
  [/remote automation/i, 'Run `safaridriver --enable` once'],
  [/Protected Mode/i, 'Give every security zone of Internet Explorer the same Protected Mode'],
  [/No answer within/, 'See whether the machine is overloaded, or the browser waits at a dialog'],
  [/./, "Run the browser by hand as this user, with the stereotype's args, to see what it says"],
];

/** Starts a real session as the node would, sends it a command, and quits it. */
export async function checkSession(
  { factory, stereotype }: SlotPool,
  stop: AbortSignal,
  report: Report,
): Promise<void> {
  const tooSlow = AbortSignal.timeout(SESSION_LIMIT_MS);
  const signal = AbortSignal.any([stop, tooSlow]);
  const { browserName } = stereotype;
  const startedAt = performance.now();
  let session: ActiveSession | undefined;
  try {
    session = await factory.create({
      capabilities: browserName ? { browserName } : {},
      signal,
      onActivity() {},
      onChange() {},
    });
    const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
    await send(session, 'GET', '/url', signal);
    await send(session, 'DELETE', '', signal);
    report.ok(
      `A session of ${describeBrowser(session.capabilities)} started in ${seconds} s, answered and quit`,
    );
  } catch (error) {
    if (stop.aborted) return;
    const cause = withoutStack(
      tooSlow.aborted
        ? `No answer within ${SESSION_LIMIT_MS / 1000} s. ${messageOf(error)}`
        : messageOf(error),
    );
    const wayOut = WAYS_OUT.find(([pattern]) => pattern.test(cause))?.[1];
    report.fault(
      `${session ? 'A session started, and then failed' : 'No session starts'}. ${wayOut}\n${cause}`,
    );
  } finally {
    await session?.stop();
  }
}

async function send(
  session: ActiveSession,
  method: string,
  command: string,
  signal: AbortSignal,
): Promise<void> {
  const path = `/session/${encodeURIComponent(session.id)}${command}`;
  const reply = await session.execute(new HttpRequest(method, path, { signal }));
  const body = await Contents.string(reply);
  if (reply.status !== 200)
    throw new Error(`${method} ${path} got ${reply.status}: ${redactText(body, 500)}`);
}

/** Drivers add frames that are only addresses. */
const withoutStack = (text: string) => text.replaceAll(/^#\d+ 0x.*\n?/gm, '');
