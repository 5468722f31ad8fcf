import { By } from 'selenium-webdriver';
import { describe, expect, test } from 'vitest';
import { CHROME, NodeResources, openBrowser, servePage } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startAgent, startGateway, startThroughProxy, untilNodeIs } from '../support/grids.js';
import { StubDriver } from '../support/stub-driver.js';

describe('a gateway that is killed and restarted', () => {
  test('serves the same browser, with the page as it was', async () => {
    const gateway = await startGateway();
    await startAgent(gateway);
    const driver = await openBrowser(gateway.url);
    await driver.get(await servePage());
    await driver.findElement(By.id('name')).sendKeys('still here');

    await gateway.end('SIGKILL');
    await gateway.restart();

    expect(await driver.findElement(By.id('name')).getAttribute('value')).toBe('still here');
    const client = new Client(gateway.url);
    expect(await client.sessionIds()).toEqual([(await driver.getSession()).getId()]);
    await driver.quit();
    expect(await client.sessionIds()).toEqual([]);
  });

  test('learns what ended meanwhile, clears what it left half done, and can fill every slot', async () => {
    const driver = await StubDriver.start();
    const gateway = await startGateway();
    const agent = await startAgent(gateway, driver.nodeArgs(3));
    const client = new Client(gateway.url);
    const lasting = await client.newSession();
    const quit = await client.newSession();
    await client.quit(quit);
    const brief = await client.newSession({ browserName: 'stub', 'wdgrid:options': { maxDuration: 2 } });
    const releaseStarts = driver.holdStarts();
    const unanswered = Promise.allSettled([client.requestSession(), client.requestSession()]);
    await expect.poll(() => driver.starts.length).toBeGreaterThanOrEqual(4);

    await gateway.end('SIGKILL');
    await unanswered;
    releaseStarts();
    await agent.untilLogged(/Slot freed/, 2);
    await gateway.restart();

    await expect.poll(() => client.sessionIds()).toEqual([lasting]);
    expect([...driver.sessions]).toEqual([lasting]);
    expect((await client.get(`/session/${brief}/title`)).value.message).toContain('as max-duration');
    expect((await client.get(`/session/${quit}/title`)).value.message).toMatch(
      new RegExp(`It ended at 20\\d\\d-\\S+Z on node ${agent.nodeId} \\(${agent.url}\\) as client-quit`),
    );
    await Promise.all([client.newSession(), client.newSession()]);
    expect(driver.mostAtOnce).toBe(3);
  });

  test('does not hold its own downtime against a node', async () => {
    const driver = await StubDriver.start();
    const gateway = await startGateway(['--node-timeout', '3']);
    await startAgent(gateway, driver.nodeArgs(2));
    const client = new Client(gateway.url);
    const lasting = await client.newSession();
    await client.newSession({ browserName: 'stub', 'wdgrid:options': { maxDuration: 4 } });

    await gateway.end('SIGKILL');
    await expect.poll(() => driver.sessions.size).toBe(1);
    await gateway.restart();

    expect((await client.get(`/session/${lasting}/title`)).status).toBe(200);
  });
});

test('a killed agent loses its sessions as node-lost, and its restart removes the orphaned browser', async () => {
  const resources = new NodeResources();
  const gateway = await startGateway(['--node-timeout', '2']);
  const agent = await startAgent(gateway, resources.args, resources.env);
  const client = new Client(gateway.url);
  const sessionId = await client.newSession(CHROME);

  await agent.end('SIGKILL');
  await untilNodeIs('DOWN', gateway, agent);
  // The command waits for the node, and gets the verdict only if that comes before its own wait is over.
  const { status, value } = await client.get(`/session/${sessionId}/title`);
  expect({ status, error: value.error }).toEqual({ status: 404, error: 'invalid session id' });
  expect(value.message).toContain('as node-lost');
  expect(await client.nodes()).toEqual([]);
  expect(resources.processes()).not.toEqual([]);

  const restarted = await agent.restart();
  await expect.poll(() => resources.leftovers()).toEqual([]);
  expect(restarted.nodeId).toBe(agent.nodeId);
  await untilNodeIs('UP', gateway, restarted);
  expect(await client.nodes()).toHaveLength(1);
});

describe('a link that is cut', () => {
  test('for less than node-timeout loses no session, no waiting command and no start', async () => {
    const { driver, gateway, proxy, agent, client } = await startThroughProxy({ slots: 2 });
    const sessionId = await client.newSession();
    const releaseStarts = driver.holdStarts();
    const starting = client.newSession();
    await expect.poll(() => driver.starts).toHaveLength(2);

    proxy.disconnect();
    await untilNodeIs('DOWN', gateway, agent);
    const command = client.get(`/session/${sessionId}/title`);
    releaseStarts();
    await agent.untilLogged(/Browser started/, 2);
    proxy.restore();

    expect((await command).status).toBe(200);
    const expected = [sessionId, await starting].sort();
    expect(await client.sessionIds()).toEqual(expected);
    expect(driver.starts).toHaveLength(2);
    expect(driver.commandsNamed('title')).toHaveLength(1);
  });

  test('never repeats a click that was on its way', async () => {
    const { driver, proxy, client } = await startThroughProxy({ slots: 2 });
    const sessionId = await client.newSession();
    driver.handlers.click = () => {
      proxy.disconnect();
      proxy.restore();
    };

    const { status, value } = await client.send('POST', `/session/${sessionId}/element/e/click`, {});
    expect({ status, error: value.error }).toEqual({ status: 500, error: 'unknown error' });
    expect(value.message).toContain('may have run');
    expect((await client.get(`/session/${sessionId}/title`)).status).toBe(200);
    expect(driver.commandsNamed('click')).toHaveLength(1);
  });

  test('for longer ends the sessions, whose browsers are stopped when the node returns', async () => {
    const { driver, gateway, proxy, agent, client } = await startThroughProxy({
      slots: 2,
      gatewayArgs: ['--node-timeout', '1'],
    });
    const sessionId = await client.newSession();

    proxy.disconnect();
    await untilNodeIs(undefined, gateway, agent);
    expect(driver.sessions.size).toBe(1);
    proxy.restore();

    await expect.poll(() => driver.sessions.size).toBe(0);
    expect((await client.get(`/session/${sessionId}/title`)).value.message).toContain('as node-lost');
    await Promise.all([client.newSession(), client.newSession()]);
  });
});
