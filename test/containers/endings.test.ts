import { cpSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { keeperOf } from '../support/keeper.js';
import { shared } from '../support/lifetime.js';
import { scratchDir } from '../support/scratch.js';
import { deferred } from '../support/stub-driver.js';
import { TcpProxy } from '../support/tcp-proxy.js';
import { WdgridProcess } from '../support/wdgrid-process.js';
import { stubImage } from './double-images.js';
import { IMAGE, refusalOf, startStubEngine } from './stub-containers.js';

const STUB = { browserName: 'stub' };
const titleOf = async (client, id) => (await client.get(`/session/${id}/title`)).value;

describe('on one grid', () => {
  const started = shared(
    async () => {
      const rig = await startStubEngine();
      const args = [
        '--docker-server-start-timeout',
        '1',
        '--docker-memory',
        '1g',
        '--node-down-failure-threshold',
        '0',
      ];
      return { ...rig, ...(await rig.startGrid(args)) };
    },
    async ({ engine, driver, untilNoneLeft }) => {
      await untilNoneLeft();
      driver.reset();
      engine.images.set(IMAGE, stubImage(driver));
      engine.onRequest = () => {};
    },
  );
  const endingOf = async (client, id) => {
    await expect.poll(() => client.sessionIds()).toEqual([]);
    return (await titleOf(client, id)).message;
  };

  test.each([
    [
      'runs out of memory',
      (container) => container.runOutOfMemory(),
      'ran out of memory, at its limit of 1024 MB',
      "Raise the container's limit",
    ],
    ['exits', (container) => container.kill(3), 'exited with code 3', "Check the node's free memory"],
  ])(
    'a container that %s ends its session with the cause and its last output',
    async (_name, strike, cause, advice) => {
      const { client, only } = await started();
      const id = await client.newSession();
      only().print(`${'early\n'.repeat(100)}fetching https://me:hunter2@shop.test/ failed\n`);
      await strike(only());
      const message = await endingOf(client, id);
      expect(message).toContain(`its container ${cause}`);
      expect(message).toMatch(/output ends:\n(?:early\n){19}fetching https:\/\/\*\*\*@shop.test/);
      expect((await client.get(`/ui/api/sessions/${id}`)).json.cause.advice).toContain(advice);
    },
  );

  test('a container that someone removes ends its session', async () => {
    const { client, engine, only } = await started();
    const id = await client.newSession();
    await engine.remove(only());
    expect(await endingOf(client, id)).toMatch(/its container (?:was removed|exited)/);
  });

  test('a driver that dies in a container that goes on ends its session, and a command that only breaks off does not', async () => {
    const { client, driver, engine, only } = await started();
    const proxy = await TcpProxy.to(new URL(driver.url).host);
    engine.images.set(IMAGE, async () => ({ 4444: proxy.address.split(':')[1] }));
    const id = await client.newSession();
    driver.handlers.url = ({ response }) => response.destroy();
    expect((await client.get(`/session/${id}/url`)).value.error).toBe('unknown error');
    expect(await titleOf(client, id)).toBeNull();

    only().print('Segmentation fault\n');
    proxy.disconnect();
    expect((await titleOf(client, id)).error).toBe('invalid session id');
    expect(await endingOf(client, id)).toMatch(
      /driver-crashed.*server in its container has died.*Segmentation fault/s,
    );
  });

  test('a command in flight, and a driver that has lost its browser, tell of the memory too', async () => {
    const { client, driver, only } = await started();
    const first = await client.newSession();
    driver.handlers.url = () => Object.assign(only().state, { OOMKilled: true }) && only().kill();
    expect((await client.get(`/session/${first}/url`)).value).toMatchObject({
      error: 'invalid session id',
      message: expect.stringContaining('ran out of memory'),
    });
    await endingOf(client, first);

    const second = await client.newSession();
    only().state.OOMKilled = true;
    driver.sessions.clear();
    await titleOf(client, second);
    expect(await endingOf(client, second)).toContain('ran out of memory');
  });

  test.each([
    [
      'never gets ready',
      async (container) => container.print('no display\n') ?? {},
      /did not get ready within server-start-timeout, 1 s \(nothing answers on port 4444\).*no display/s,
    ],
    [
      'exits as it starts',
      async (container) =>
        container.run(['sh', '-c', 'sleep 0.1; echo bad entry point; sleep 0.05; exit 7']) ?? {},
      /exited with code 7.*bad entry point/s,
    ],
    [
      'cannot be started',
      () => Promise.reject(new Error('OCI runtime create failed')),
      /stub:1 did not start: OCI runtime create failed/,
    ],
  ])('a container that %s fails the request with the cause', async (_name, run, cause) => {
    const { client, engine } = await started();
    engine.images.set(IMAGE, run);
    const before = engine.created.length;
    expect((await client.requestSession({ ...STUB, 'goog:chromeOptions': {} })).value.message).toMatch(cause);
    // The request's options are not suspected, which would take twice as many.
    expect([engine.names, engine.created.length - before]).toEqual([[], 3]);
  });

  test("a browser that fails in its container is reported with the container's output", async () => {
    const { client, driver, only } = await started();
    driver.onStart = () =>
      only().print('Missing X server\n') ?? {
        status: 500,
        value: { error: 'session not created', message: 'Chrome failed' },
      };
    expect((await client.requestSession()).value.message).toMatch(/Chrome failed.*Missing X server/s);
  });

  test('an image that was pruned is pulled again, or else named', async () => {
    const { client, engine } = await started();
    const run = engine.images.get(IMAGE);
    engine.images.clear();
    expect((await client.requestSession()).value.message).toContain(
      'The image stub:1 is missing, and cannot be pulled: manifest for stub:1 not found',
    );
    engine.registry.set(IMAGE, run);
    expect((await client.quit(await client.newSession())).status).toBe(200);
  });

  test.each(['/create', '/start'])('a client that leaves during %s leaves no container', async (step) => {
    const { client, engine, grid } = await started();
    const [leave, ended] = [new AbortController(), grid.logged(/Slot freed/).length];
    engine.onRequest = async ({ path }) => {
      if (!path.endsWith(step)) return;
      leave.abort();
      await vi.waitUntil(
        async () => (await client.get('/ui/api/overview')).text.includes('"stopping"'),
        30_000,
      );
    };
    await expect(client.requestSession(STUB, { signal: leave.signal })).rejects.toThrow('abort');
    await grid.untilLogged(/Slot freed/, ended + 1);
    expect(engine.names).toEqual([]);
  });

  test.each([
    ['idle-timeout', { 'selenoid:options': { sessionTimeout: '100ms' } }],
    ['max-duration', { 'wdgrid:options': { maxDuration: 0.1 } }],
  ])('%s removes the container before the slot is free', async (reason, options) => {
    const { client, engine } = await started();
    expect(await endingOf(client, await client.newSession({ ...STUB, ...options }))).toContain(reason);
    expect(engine.names).toEqual([]);
  });
});

test('while the engine is down, sessions go on and the node says why it takes none; then what ended meanwhile is removed', async () => {
  const { engine, startGrid, untilNoneLeft } = await startStubEngine();
  const { grid, client } = await startGrid(['--session-request-timeout', '1']);
  const [quit, dying] = [await client.newSession(), await client.newSession()];
  engine.down();
  expect((await client.quit(quit)).status).toBe(200);
  await grid.untilLogged(/will be removed later/);
  await expect.poll(async () => (await client.nodes())[0].availability).toBe('DOWN');
  expect((await client.requestSession()).value.message).toMatch(
    /quarantined \(The container engine at unix:\S+ cannot be reached/,
  );
  expect(await titleOf(client, dying)).toBeNull();

  await engine.containers.get(engine.names[1]).kill(9);
  await engine.up();
  await untilNoneLeft();
  expect((await titleOf(client, dying)).message).toContain('exited with code 9');
});

test('a start pulls ahead with progress, offers the images that it gets, and names the others', async () => {
  const { engine, driver, startGrid } = await startStubEngine();
  engine.registry.set('slow:latest', stubImage(driver)).set('broken:1', stubImage(driver));
  const outcomes = [() => new Promise((resolve) => setTimeout(resolve, 2_500)), () => 'unexpected EOF'];
  engine.onPull = () => outcomes.shift()();
  const { grid, client } = await startGrid([
    ...['slow', 'broken:1', 'absent:1'].flatMap((name) => [
      '-D',
      name,
      JSON.stringify({ browserName: name }),
    ]),
    '--reject-unsupported-caps',
  ]);
  expect(grid.logged(/^Pull.* slow/).map(({ msg }) => msg)).toEqual(
    expect.arrayContaining(['Pulling slow', 'Pulling slow: 30 of 120 MB so far', 'Pulled slow']),
  );
  const [{ slots, missingDrivers }] = await client.nodes();
  expect(new Set(slots.map(({ stereotype }) => stereotype.browserName))).toEqual(new Set(['stub', 'slow']));
  expect(missingDrivers.map(({ cause }) => cause)).toEqual([
    expect.stringMatching(/broken:1.*unexpected EOF/),
    expect.stringMatching(/absent:1.*manifest unknown/),
  ]);
  expect((await client.requestSession({ browserName: 'absent:1' })).value.message).toMatch(
    /Not on offer: .*absent:1.*manifest unknown/,
  );
});

test('neither a take-over nor a stop waits for a pull', async () => {
  const { engine, driver, args, startGrid } = await startStubEngine();
  const { grid, client } = await startGrid();
  const id = await client.newSession();
  const [pull, added] = [deferred(), ['-D', 'added:1', '{"browserName": "added"}']];
  engine.registry.set('added:1', stubImage(driver));
  engine.onPull = () => pull.promise;

  const other = new WdgridProcess([
    'standalone',
    '--port',
    '0',
    '--data-dir',
    scratchDir(),
    ...args,
    ...added,
  ]);
  await other.untilLogged(/Pulling added:1/);
  expect(await other.end('SIGTERM')).toBe(0);

  await grid.end('SIGUSR2');
  await grid.restart(...added);
  expect(await titleOf(client, id)).toBeNull();
  const waiting = client.requestSession({ browserName: 'added' });
  pull.resolve();
  expect((await waiting).status).toBe(200);
});

test('sessionTimeout raises the idle limit, as far as max-session-timeout', async () => {
  const { client } = await (await startStubEngine()).startGrid([
    '--session-timeout',
    '0.2',
    '--max-session-timeout',
    '0.5',
  ]);
  const id = await client.newSession({ ...STUB, 'selenoid:options': { sessionTimeout: '1h' } });
  await expect.poll(() => client.sessionIds()).toEqual([]);
  expect((await titleOf(client, id)).message).toMatch(/idle-timeout.*0\.5 s/);
});

test('a start without an engine, or without any image, fails with the cause', async () => {
  const { engine, args } = await startStubEngine();
  engine.images.clear();
  expect(await refusalOf(...args)).toContain('The image stub:1 is missing, and cannot be pulled');
  engine.down();
  expect(await refusalOf(...args)).toMatch(
    /The container engine at unix:\S+ cannot be reached.*Start Docker/,
  );
});

test('a prewarmed container serves a test of another name, and goes when the grid stops', async () => {
  const { engine, driver, startGrid } = await startStubEngine();
  const { grid, client } = await startGrid(['--prewarm', '1']);
  const open = async (wanted) => (await client.requestSession({ ...STUB, ...wanted })).value;
  const first = await open({ 'se:name': 'one' });
  await grid.untilLogged(/A browser is prewarmed/);
  const prewarmed = engine.names[1];
  await client.quit(first.sessionId);
  const second = await open({ 'se:name': 'two', 'selenoid:options': { name: 'two' } });
  expect(second.capabilities).toMatchObject({ 'se:containerName': prewarmed, 'se:name': 'two' });
  await grid.untilLogged(/A browser is prewarmed/, 2);
  const names = engine.names;
  expect(names).not.toContain((await open({ 'se:timeZone': 'UTC' })).capabilities['se:containerName']);

  grid.signal('SIGTERM');
  await grid.end('SIGINT');
  expect([engine.names, driver.mostAtOnce]).toEqual([[], 2]);
});

test("after kill -9 the keeper removes a prewarmed container at once, and a session's when nobody comes for it", async () => {
  const { engine, startGrid, untilNoneLeft } = await startStubEngine();
  const { grid, client } = await startGrid(['--prewarm', '1', '--take-over-timeout', '2']);
  await client.newSession();
  await grid.untilLogged(/A browser is prewarmed/);
  const [ofSession, prewarmed] = engine.names;
  await grid.end('SIGKILL');
  await untilNoneLeft();
  const removed = engine.exchanges.flatMap(({ method, path }) =>
    method === 'DELETE' ? path.split('/').at(-1) : [],
  );
  expect(removed).toEqual([prewarmed, ofSession]);
});

test('without a keeper the next start sweeps up its own, and a copy of the folder leaves them alone', async () => {
  const { engine, dataDir, startGrid, untilNoneLeft } = await startStubEngine();
  const { grid, client } = await startGrid();
  await client.newSession();
  const copy = scratchDir();
  cpSync(dataDir, copy, { recursive: true });
  expect(await (await startGrid(['--data-dir', copy])).grid.end('SIGTERM')).toBe(0);
  expect(engine.names).toHaveLength(1);

  const keeper = keeperOf(dataDir);
  grid.signal('SIGSTOP');
  process.kill(keeper.pid, 'SIGKILL');
  await grid.end('SIGKILL');
  await (await grid.restart()).untilLogged(/Removed the container wdgrid-\w+, which had no session/);
  await untilNoneLeft();
});

test('the containers of a node folder that nobody claims any more are swept up too', async () => {
  const { dataDir, startGrid, untilNoneLeft } = await startStubEngine();
  const { grid, client } = await startGrid();
  await client.newSession();
  grid.signal('SIGSTOP');
  process.kill(keeperOf(dataDir).pid, 'SIGKILL');
  await grid.end('SIGKILL');
  renameSync(join(dataDir, 'nodes/0'), join(dataDir, 'nodes/1'));
  await grid.restart();
  await untilNoneLeft();
});

test('a container that was restarted while no process had it gets no command', async () => {
  const { engine, driver, startGrid, untilNoneLeft, only } = await startStubEngine();
  const { grid, client } = await startGrid();
  const id = await client.newSession();
  await grid.end('SIGUSR2');
  only().state.StartedAt = new Date().toISOString();
  const answered = deferred();
  engine.onRequest = ({ path }) => /wdgrid-\w+\/json$/.test(path) && answered.promise;
  await grid.restart('--docker-url', `unix://${engine.socket}`);
  const title = titleOf(client, id);
  answered.resolve();
  expect((await title).message).toContain('its container was restarted');
  await untilNoneLeft();
  expect(driver.commandsNamed('title')).toEqual([]);
});
