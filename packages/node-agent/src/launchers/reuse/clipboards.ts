// The clipboard belongs to the browser, not to a context. So does the last selected text, which a middle click pastes on Linux.
import { setTimeout as sleep } from 'node:timers/promises';
import { objectOf } from '@wdgrid/webdriver';
import type { Params } from '../../observers/protocol-socket.js';

type SendToPage = (method: string, params: Params) => Promise<Params>;

const POLL_MS = 10;

/** A copy is the one way to empty the clipboard that needs no permission. It is lost until the page has loaded. */
const copyNothingAt = (url: string) => `document.addEventListener('copy', (event) => {
  event.clipboardData.setData('text/plain', '');
  event.preventDefault();
}, { once: true });
location.href === '${url}' && document.readyState === 'complete' && document.execCommand('copy')`;

/** The browser ignores an empty selection. Of all texts, a line break is the one that an input takes nothing of. */
const OFFER_LINE_BREAK = `document.body.innerHTML = '<textarea>\\n\\n</textarea>';
document.body.firstChild.focus();
true`;
const WITHDRAW_IF_SELECTED = `document.body.firstChild.selectionEnd === 1 && !document.body.replaceChildren()`;
/** It also ignores what a script selects. */
const SELECT_ALL = { type: 'rawKeyDown', commands: ['selectAll'] };

/** In a blank page that is loading `url`, which is left blank. It waits until `send` fails. */
export async function clearClipboards(send: SendToPage, url: string): Promise<void> {
  const holds = async (expression: string) =>
    objectOf((await send('Runtime.evaluate', { expression, userGesture: true })).result).value === true;

  while (!(await holds(copyNothingAt(url)))) await sleep(POLL_MS);
  if (process.platform !== 'linux') return;

  await holds(OFFER_LINE_BREAK);
  for (;;) {
    await send('Input.dispatchKeyEvent', SELECT_ALL);
    if (await holds(WITHDRAW_IF_SELECTED)) return;
    await sleep(POLL_MS);
  }
}
