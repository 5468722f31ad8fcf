import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { By } from 'selenium-webdriver';
import { describe, expect, test } from 'vitest';
import { NodeResources, SHELL } from '../support/browser.js';
import { Client } from '../support/client.js';
import { STANDALONE, startAgent, startGateway, startStandalone, startStubGrid } from '../support/grids.js';
import { shared } from '../support/lifetime.js';
import { postResult, storyOf } from '../support/results.js';
import { scratchDir } from '../support/scratch.js';
import { WITH_SOCKETS } from '../support/stub-driver.js';
import {
  coloursIn,
  expectOwnVideos,
  openRecorded,
  serveColours,
  untilShown,
  videoOf,
} from '../support/video.js';
import { runWdgrid } from '../support/wdgrid-process.js';

describe('a gateway and an agent', () => {
  const grid = shared(async () => {
    const [gateway, resources] = [await startGateway(), new NodeResources()];
    await startAgent(gateway, [...resources.args, '--max-sessions', '1'], resources.env);
    return { gateway, resources, client: new Client(gateway.url), site: await serveColours() };
  });

  test('a video follows the active tab, is true to the clock, and can be fetched in ranges', async () => {
    const { gateway, client, site } = await grid();
    const driver = await openRecorded(client.url);
    const spans = [];
    const show = async (colour, act) => {
      const before = Date.now();
      await act();
      await untilShown(client, driver.id, colour);
      spans.push([colour, before, Date.now()]);
      await driver.sleep(300);
    };
    await show('f00', () => driver.get(`${site}/f00`));
    await show('0f0', () => driver.findElement(By.css('#tab')).click());
    await show('ff0', () => driver.findElement(By.css('#on')).click());
    await show('0f0', async () => driver.switchTo().window((await driver.getAllWindowHandles())[1]));
    await show('00f', () =>
      driver
        .manage()
        .window()
        .setRect({ width: 1001, height: 701 })
        .then(() => driver.get(`${site}/00f`)),
    );
    await driver.quit();

    const { changes, until } = await videoOf(client, driver.id);
    // The first tab shows again as the test clicks in it.
    const later = changes.filter(([colour], index) => colour !== 'f00' || index === 0);
    expect(later.map(([colour]) => colour)).toEqual(spans.map(([colour]) => colour));
    // A frame's time is set by its arrival at the gateway, which a busy machine delays.
    for (const [index, [, from, to]] of spans.entries())
      expect(later[index][1]).toSatisfy((time) => time > from - 200 && time < to + 1_000);
    const { film, ending } = await storyOf(client, driver.id);
    expect(film.until).toBeGreaterThanOrEqual(ending.at);
    expect(Math.abs(until - film.until)).toBeLessThan(300);

    const fetchRange = (range) =>
      client.send('GET', `/wdgrid/sessions/${driver.id}/video`, undefined, { headers: { range } });
    const whole = (await fetchRange(undefined)).bytes;
    expect(await fetchRange('bytes=4-11')).toMatchObject({ status: 206, bytes: whole.subarray(4, 12) });
    expect((await fetchRange('bytes=-5')).bytes).toEqual(whole.subarray(-5));
    expect((await fetchRange(`bytes=${whole.length}-`)).status).toBe(416);

    const [file, saved] = [join(scratchDir(), 'export.jsonl'), scratchDir()];
    await runWdgrid(['replay', '--url', gateway.url, '--session', driver.id, '--export', file]);
    await runWdgrid(['replay', '--file', file, '--session', driver.id, '--save', saved]);
    expect(coloursIn(readFileSync(join(saved, 'video.mp4')))).toEqual(coloursIn(whole));
  });

  test('it is whole up to a crash of the browser, also with evidence off', async () => {
    const { client, site, resources } = await grid();
    const driver = await openRecorded(client.url, { 'wdgrid:options': { evidence: 'off' } });
    for (const colour of ['f00', '00f']) {
      await driver.get(`${site}/${colour}`);
      await untilShown(client, driver.id, colour);
      await driver.sleep(200);
    }
    for (const { pid, command } of resources.processes())
      if (!/chromedriver|--type=/.test(command)) process.kill(pid, 'SIGKILL');
    await expect(driver.getTitle()).rejects.toThrow();
    await expect.poll(() => client.sessionIds()).toEqual([]);
    expect((await videoOf(client, driver.id)).changes.map(([colour]) => colour)).toEqual(['f00', '00f']);
  });

  test('sessions that follow each other in one slot have a video each', async () => {
    await expectOwnVideos((await grid()).client, 3, SHELL);
  });
});

test("a node's default keeps only failures, and without ffmpeg the grid says that it has a film strip", async () => {
  const dataDir = scratchDir();
  const defaults = { SE_RECORD_VIDEO: 'true', SE_RETAIN_ON_FAILURE: 'true' };
  const grid = await startStandalone(['--data-dir', dataDir, '--ffmpeg', join(dataDir, 'absent')], defaults);
  const [client, site] = [new Client(grid.url), await serveColours()];
  const run = async () => {
    const driver = await openRecorded(grid.url, { ...SHELL, 'se:recordVideo': undefined });
    await driver.get(`${site}/f00`);
    await driver.quit();
    return driver.id;
  };
  const [passed, failed] = await Promise.all([run(), run()]);
  await postResult(client, failed, { status: 'failed' });

  const video = (id) => client.get(`/wdgrid/sessions/${id}/video`);
  expect(await video(passed)).toMatchObject({
    status: 404,
    value: { message: expect.stringContaining('only failures are kept') },
  });
  expect(await video(failed)).toMatchObject({
    status: 501,
    value: { message: expect.stringMatching(/film strip.*is not installed/) },
  });
  expect(grid.logged(/keeps a film strip/)).toHaveLength(1);
  const { film } = await storyOf(client, failed);
  await grid.end('SIGTERM');
  const stored = readdirSync(join(dataDir, 'artifacts'), { recursive: true }).filter((name) =>
    name.endsWith('.mjpeg'),
  );
  expect(stored).toHaveLength(new Set(film.frames.map(({ artifact }) => artifact)).size);
});

test('the node connects to a browser only while someone watches, which leaves no trace', async () => {
  const { client, driver } = await startStubGrid(STANDALONE, { slots: 2 });
  const id = await client.newSession(WITH_SOCKETS);
  expect(driver.sockets).toEqual([]);
  expect((await client.get(`/wdgrid/sessions/${id}/screen`)).status).toBe(204);
  expect(driver.sockets).toHaveLength(1);
  await expect.poll(() => driver.sockets[0].readyState).toBe(driver.sockets[0].CLOSED);
  expect([driver.commands, (await storyOf(client, id)).traces]).toEqual([[], []]);

  const blind = await client.get(`/wdgrid/sessions/${await client.newSession()}/screen`);
  expect(blind.value.message).toContain('cannot be watched');
});
