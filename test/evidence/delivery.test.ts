// How the evidence of a real failure reaches people, and what an operator can set.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { By, until } from 'selenium-webdriver';
import { expect, onTestFinished, test } from 'vitest';
import { openBrowser, SHELL } from '../support/browser.js';
import { Client } from '../support/client.js';
import { examplesIn } from '../support/docs.js';
import { GATEWAY_AND_AGENT, STANDALONE, startStandalone } from '../support/grids.js';
import { connect } from '../support/grpc.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { looksIn, openSession, serveSite, textOf } from './session.js';

const SIGNATURE = 'request-failed: POST /api/orders/* 503';
const MARKUP = '<img src=x onerror=alert(1)>';
const replay = async (...args) => (await runWdgrid(['replay', ...args])).stdout;

async function failOn(client, capabilities = {}, beforeFailure = undefined) {
  const site = await serveSite({
    '/': `<h1>Cart</h1><button id="pay">Pay</button><script>
      pay.onclick = () => fetch('/api/orders/17', { method: 'POST' }).then(() => { console.warn('${MARKUP}'); window.done = true; })</script>`,
    '/api/orders/17': (response) => response.writeHead(503).end(),
  });
  const session = await openSession(client, { ...SHELL, ...capabilities });
  await session.go(site);
  await session.click('#pay');
  await session.until('window.done');
  await beforeFailure?.(session);
  await session.find('#receipt');
  return session;
}

test('the story, --json, an export, the gRPC API and the console give the same cause, after the node is gone', async () => {
  const { client, gateway, host } = await GATEWAY_AND_AGENT.start({});
  // A request has the time at which the observer heard of it, which may be just after the page did.
  const session = await failOn(client, {}, ({ story }) =>
    expect.poll(async () => textOf(await story())).toContain('answered 503'),
  );
  const { cause } = await session.quit();
  host.signal('SIGTERM');
  await host.exited;
  expect(cause).toMatchObject({ kind: 'request-failed', signature: SIGNATURE });

  const ofGrid = ['--url', gateway.url, '--session', session.id];
  const [file, saved] = [join(scratchDir(), 'failure.jsonl'), scratchDir()];
  await replay(...ofGrid, '--export', file);
  const ofFile = ['--file', file, '--session', session.id];
  const [text, json, exported] = await Promise.all([
    replay(...ofGrid),
    replay(...ofGrid, '--json'),
    replay(...ofFile, '--json'),
    replay(...ofFile, '--save', saved),
  ]);
  expect(text.split('\n').slice(0, 5)).toContain(`Likely cause (request-failed): ${cause.summary}`);
  expect(text).toMatch(
    /Element Click\n.*✗ POST \S+\/api\/orders\/17 answered 503.*Find Element css selector: #receipt/s,
  );
  expect([JSON.parse(json).cause, JSON.parse(exported).cause]).toEqual([cause, cause]);
  expect(readFileSync(join(saved, '1-page.html'), 'utf8')).toContain('<h1>Cart</h1>');
  const timeline = await connect(gateway).getTimeline(session.id);
  expect(timeline.cause).toEqual(cause);
  expect(timeline.pageEvents.map(({ request }) => request?.status)).toContain(503);

  const browser = await openBrowser((await startStandalone()).url, SHELL);
  onTestFinished(() => browser.quit());
  await browser.get(`${gateway.url}/ui/#/session/${session.id}`);
  const card = await browser.wait(until.elementLocated(By.css('[aria-label="Likely cause"]')), 30_000);
  expect(await card.getText()).toContain(cause.summary);
  await browser.findElement(By.xpath('//*[@role="tab"][starts-with(., "Console")]')).click();
  await expect.poll(() => browser.findElement(By.css('main')).getText()).toContain(MARKUP);
  const widths =
    'return Array.from(document.querySelectorAll(".screen img"), (image) => image.naturalWidth > 0)';
  await expect.poll(() => browser.executeScript(widths)).toEqual([true]);
});

test('a session that the grid ends is looked at first, and a store that takes nothing fails no test', async () => {
  const noFolder = scratchFile('artifacts', '');
  const { client } = await STANDALONE.start({
    gatewayArgs: ['--artifacts-url', noFolder, '--session-timeout', '5'],
  });
  const session = await failOn(client);
  await expect.poll(() => client.sessionIds()).toEqual([]);
  const story = await session.story();
  expect(story).toMatchObject({ ending: { reason: 'idle-timeout' }, cause: { signature: SIGNATURE } });
  expect(textOf(story)).toContain('1-screenshot.jpg was not stored');
});

test("the manual's cap holds against a session that asks for more, which is told so", async () => {
  const [example] = examplesIn('docs/evidence.md', 'sh').filter((text) => text.includes('wdgrid gateway'));
  const { client } = await GATEWAY_AND_AGENT.start({ gatewayArgs: example.trim().split(' ').slice(2) });
  const session = await failOn(client, JSON.parse(examplesIn('docs/evidence.md', 'json')[0]));
  expect(JSON.stringify(session.capabilities)).toContain('evidence is failures and not all');
  expect(looksIn(await session.quit()).map(({ reason }) => reason)).toEqual(['failure']);

  const { status, value } = await client.requestSession({ ...SHELL, 'wdgrid:options': { evidence: true } });
  expect([status, value.message]).toEqual([400, expect.stringMatching(/evidence.*off, failures or all/)]);
});

test('with evidence off, the story says that it does not know, and why', async () => {
  const { url } = await startStandalone(['--evidence-level', 'off']);
  const { cause, pageEvents } = await (await failOn(new Client(url))).quit();
  expect([cause.kind, pageEvents]).toEqual(['unknown', []]);
  expect(cause.advice).toContain('evidence must be on');
});
