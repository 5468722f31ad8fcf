import { execFileSync } from 'node:child_process';
import { Builder } from 'selenium-webdriver';
import { expect } from 'vitest';
import { CHROME } from './browser.js';
import { serveLocally } from './local-server.js';
import { storyOf } from './results.js';
import { scratchFile } from './scratch.js';

const RATE = 10;

/** `/f00` is a page that is all red. */
export const serveColours = () =>
  serveLocally(({ url }, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end(
        `<body style="background: #${url.slice(1)}"><a id="tab" target="_blank" href="/0f0">.</a> <a id="on" href="/ff0">.</a>`,
      ),
  );

export async function openRecorded(url, capabilities = {}) {
  const driver = await new Builder()
    .disableEnvironmentOverrides()
    .usingServer(url)
    .withCapabilities({ ...CHROME, 'se:recordVideo': true, ...capabilities })
    .build();
  return Object.assign(driver, { id: (await driver.getSession()).getId() });
}

/** The colour of each frame of a video or a picture, as three hexadecimal digits. */
export function coloursIn(bytes, name = 'video.mp4') {
  const middle = 'crop=iw/4:ih/4:iw/4:ih/4,scale=1:1';
  const args = [
    '-loglevel',
    'error',
    '-i',
    scratchFile(name, bytes),
    '-vf',
    middle,
    '-f',
    'rawvideo',
    '-pix_fmt',
    'rgb24',
    '-',
  ];
  const digits = Array.from(execFileSync('ffmpeg', args), (value) => Math.round(value / 17).toString(16));
  return digits.join('').match(/.../g);
}

/** Resolves when a watcher sees the colour, and so the video has it. */
export function untilShown(client, id, colour) {
  const shown = async () => {
    const { status, bytes } = await client.get(`/wdgrid/sessions/${id}/screen`);
    return status === 200 && coloursIn(bytes, 'frame.jpg')[0];
  };
  return expect.poll(shown).toBe(colour);
}

/** A session's video, as `[colour, time]` for each change of colour but to a blank page, and the time at which it ends. */
export async function videoOf(client, id) {
  const { film } = await storyOf(client, id);
  const reply = await client.get(`/wdgrid/sessions/${id}/video`);
  expect([reply.status, reply.headers['content-type']]).toEqual([200, 'video/mp4']);
  const colours = coloursIn(reply.bytes);
  const timeOf = (frame) => film.since + (1_000 * frame) / RATE;
  const coloured = colours.flatMap((colour, frame) =>
    /^(.)\1\1$/.test(colour) ? [] : [[colour, timeOf(frame)]],
  );
  return {
    changes: coloured.filter(([colour], index) => colour !== coloured[index - 1]?.[0]),
    until: timeOf(colours.length),
  };
}

/** Sessions of a second, one after another in one slot, each give a video of their own colour alone. */
export async function expectOwnVideos(client, count, capabilities) {
  const [site, colours] = [await serveColours(), new Map()];
  for (let number = 0; number < count; number++) {
    const colour = `${'048cf'[number % 5]}${'26ae'[Math.floor(number / 5) % 4]}${'159bd'[Math.floor(number / 20) % 5]}`;
    const driver = await openRecorded(client.url, capabilities);
    await Promise.all([driver.get(`${site}/${colour}`), driver.sleep(1_000)]);
    await driver.quit();
    colours.set(driver.id, colour);
  }
  for (const [id, colour] of colours)
    expect((await videoOf(client, id)).changes.map(([each]) => each)).toEqual([colour]);
}
