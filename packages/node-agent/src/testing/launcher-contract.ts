import { HttpRequest } from '@wdgrid/http';
import { WebDriverError } from '@wdgrid/webdriver';
import { describe, expect, test } from 'vitest';
import { startSession } from '../sessions/start-session.js';
import { LAUNCHER_SUBJECTS } from './launcher-subjects.js';
import { MINIMAL_PROGRAMS, observeDriver } from './observed-driver.js';

const listWindows = (session) =>
  session.execute(new HttpRequest('GET', `/session/${session.id}/window/handles`));

/** `name` is a key of `LAUNCHER_SUBJECTS`, unless the subject is given, and `programs` are the shell commands of a driver and its browser. */
export function describeLauncherContract(
  name,
  programs = MINIMAL_PROGRAMS,
  subjectOf = LAUNCHER_SUBJECTS[name],
) {
  async function setUp() {
    const observed = observeDriver(programs);
    const subject = await subjectOf(observed);
    const cancel = new AbortController();
    const start = (extra = {}) =>
      startSession(subject.launcher, {
        capabilities: { ...observed.capabilities, ...extra },
        signal: cancel.signal,
      });
    return { ...observed, ...subject, cancel, start };
  }

  describe(`the ${name} launcher keeps the contract`, () => {
    test('its endpoint answers, and its removal is complete and can be repeated', async () => {
      const { launcher, capabilities, cancel, remains } = await setUp();
      const driver = await launcher.launch(capabilities, cancel.signal);
      expect(driver.capabilities).toMatchObject(capabilities);
      expect(await driver.endpoint.ask('GET', '/status', 30_000)).toBe(200);
      await Promise.race([driver.remove(), driver.remove()]);
      expect(remains()).toEqual([]);
      await expect(driver.remove()).resolves.toBeUndefined();
    });

    test('a session serves commands, and its stop leaves nothing', async () => {
      const { start, running, remains } = await setUp();
      const session = await start();
      expect([(await listWindows(session)).status, running('browser').length]).toEqual([200, 1]);
      expect(await Promise.race([session.crashed, 'alive'])).toBe('alive');
      await session.stop();
      expect(remains()).toEqual([]);
    });

    test('a launch that was cancelled beforehand rejects, and leaves nothing', async () => {
      const { launcher, capabilities, remains } = await setUp();
      await expect(launcher.launch(capabilities, AbortSignal.abort())).rejects.toThrow(/abort/);
      expect(remains()).toEqual([]);
    });

    test('a start that is cancelled while the browser starts leaves nothing', async () => {
      const { launcher, start, cancel, holdBrowsers, running, remains } = await setUp();
      const letBrowsersStart = holdBrowsers();
      const starting = start();
      await expect.poll(() => running('browser')).toHaveLength(1);
      cancel.abort();
      if (launcher.isShared) {
        letBrowsersStart();
        // A session that comes soon enough is the caller's to stop. A later one is deleted for it.
        await starting.then(
          (session) => session.stop(),
          () => {},
        );
        await expect.poll(remains).toEqual([]);
      } else {
        await expect(starting).rejects.toThrow(/abort/);
        expect(remains()).toEqual([]);
      }
    });

    test("refused capabilities are the client's error, and leave nothing", async () => {
      const { start, remains } = await setUp();
      await expect(start({ pageLoadStrategy: 'never' })).rejects.toBeInstanceOf(WebDriverError);
      expect(remains()).toEqual([]);
    });

    test("a driver that does not run is the node's fault, and leaves nothing", async () => {
      const { start, breakDriver, remains } = await setUp();
      await breakDriver();
      const error = await start().catch((thrown) => thrown);
      // A killed server's port stays open until its last thread has gone.
      expect(error.message).toMatch(/exited with code 1|ECONNREFUSED|ECONNRESET|other side closed/);
      expect([error instanceof WebDriverError, remains()]).toEqual([false, []]);
    });

    test("the browser's death is reported at a command", async () => {
      const { start, kill, remains } = await setUp();
      const session = await start();
      await kill('browser');
      await expect.poll(async () => (await listWindows(session)).status).toBe(404);
      expect(await session.crashed).toMatch(/^the driver lost the session/);
      await session.stop();
      expect(remains()).toEqual([]);
    });

    test("the driver's death fails commands, and is reported at once if the launcher can see it", async () => {
      const { launcher, seesExit, start, kill, remains } = await setUp();
      const session = await start();
      await kill('driver');
      if (seesExit) expect(await session.crashed).toMatch(/^driver was killed by SIGKILL/);
      await expect(listWindows(session)).rejects.toThrow();
      await session.stop();
      // A shared server's browsers are out of the node's reach.
      if (!launcher.isShared) expect(remains()).toEqual([]);
    });
  });
}
