import { ELEMENT_KEY, isJsonObject, objectOf, textOf } from '@wdgrid/webdriver';

type Body = Readonly<Record<string, unknown>>;

/** Sends a W3C command, by its path within the session, and resolves with its value. With a body it is a POST. */
export type Send = (path: string, body?: Body) => Promise<unknown>;

/** `path` is the command's own, and `element` is the id in it. */
type Translation = (send: Send, command: { path: string; body: Body; element: string }) => Promise<unknown>;

const renamed =
  (path: string, body?: Body): Translation =>
  (send) =>
    send(path, body);

/** wd takes any object in the reply to such a command for an error. */
const nothing = () => null;

const reference = (id: unknown) => ({ [ELEMENT_KEY]: id });

function withReferences(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withReferences);
  if (!isJsonObject(value)) return value;
  if (typeof value.ELEMENT === 'string') return reference(value.ELEMENT);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withReferences(inner)]));
}

const execute =
  (path: string): Translation =>
  (send, { body }) =>
    send(path, { script: body.script, args: withReferences(body.args ?? []) });

const find: Translation = (send, { path, body }) => {
  const attribute = new Map([
    ['id', 'id='],
    ['name', 'name='],
    ['class name', 'class~='],
  ]).get(textOf(body.using));
  const text = textOf(body.value).replaceAll(/["\\]/g, '\\$&');
  return send(path, attribute ? { using: 'css selector', value: `[${attribute}"${text}"]` } : body);
};

const partOfRect =
  (...keys: readonly string[]): Translation =>
  async (send, { element }) => {
    const rect = objectOf(await send(element ? `/element/${element}/rect` : '/window/rect'));
    return Object.fromEntries(keys.map((key) => [key, rect[key]]));
  };

const point = (send: Send, actions: readonly Body[]) =>
  send('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });

const press =
  (...types: readonly string[]): Translation =>
  (send, { body: { button = 0 } }) =>
    point(
      send,
      types.map((type) => ({ type: `pointer${type}`, button })),
    );

/** The old protocol measures from an element's corner, and W3C from its centre. */
const moveTo: Translation = async (send, { body: { element, xoffset, yoffset } }) => {
  let [x, y] = [Number(xoffset ?? 0), Number(yoffset ?? 0)];
  if (element && typeof xoffset === 'number') {
    const { width, height } = objectOf(await send(`/element/${encodeURIComponent(textOf(element))}/rect`));
    [x, y] = [Math.round(x - Number(width) / 2), Math.round(y - Number(height) / 2)];
  }
  return point(send, [{ type: 'pointerMove', origin: element ? reference(element) : 'pointer', x, y }]);
};

const typed = ({ text, value }: Body) => ({ text: text ?? [value].flat().join('') });

/** The commands that W3C renamed or reshaped, by method and path. Each leaves a W3C body as it is. */
const TRANSLATIONS: readonly (readonly [RegExp, Translation])[] = [
  [/^POST \/execute(?:\/sync)?$/, execute('/execute/sync')],
  [/^POST \/execute[_/]async$/, execute('/execute/async')],
  [/^POST \/element\/active$/, renamed('/element/active')],
  [/^POST (?:\/element\/[^/]+)?\/elements?$/, find],
  [/^POST \/element\/[^/]+\/value$/, (send, { path, body }) => send(path, typed(body))],
  [
    /^GET \/element\/[^/]+\/attribute\/value$/,
    async (send, { path }) =>
      (await send(path.replace('/attribute/', '/property/')))?.toString() ?? send(path),
  ],
  [
    /^POST \/element\/([^/]+)\/submit$/,
    (send, { element }) =>
      send('/execute/sync', {
        script: "arguments[0].closest('form').requestSubmit()",
        args: [reference(element)],
      }),
  ],
  [/^GET \/(?:element\/([^/]+)|window(?:\/current)?)\/size$/, partOfRect('width', 'height')],
  [/^GET \/(?:element\/([^/]+)\/location|window(?:\/current)?\/position)$/, partOfRect('x', 'y')],
  [
    /^POST \/window(?:\/current)?\/(?:size|position)$/,
    (send, { body }) => send('/window/rect', body).then(nothing),
  ],
  [/^POST \/window\/current\/maximize$/, (send) => send('/window/maximize', {}).then(nothing)],
  [/^GET \/window_handle$/, renamed('/window')],
  [/^GET \/window_handles$/, renamed('/window/handles')],
  [/^POST \/window$/, (send, { body }) => send('/window', { handle: body.handle ?? body.name })],
  [/^POST \/timeouts\/implicit_wait$/, (send, { body }) => send('/timeouts', { implicit: body.ms })],
  [/^POST \/timeouts\/async_script$/, (send, { body }) => send('/timeouts', { script: body.ms })],
  [
    /^POST \/timeouts$/,
    (send, { body }) =>
      send('/timeouts', body.type ? { [textOf(body.type).replace('page load', 'pageLoad')]: body.ms } : body),
  ],
  [/^GET \/alert_text$/, renamed('/alert/text')],
  [/^POST \/alert_text$/, (send, { body }) => send('/alert/text', body)],
  [/^POST \/accept_alert$/, renamed('/alert/accept', {})],
  [/^POST \/dismiss_alert$/, renamed('/alert/dismiss', {})],
  [/^POST \/log$/, (send, { body }) => send('/se/log', body)],
  [/^POST \/moveto$/, moveTo],
  [/^POST \/click$/, press('Down', 'Up')],
  [/^POST \/doubleclick$/, press('Down', 'Up', 'Down', 'Up')],
  [/^POST \/buttondown$/, press('Down')],
  [/^POST \/buttonup$/, press('Up')],
  [
    /^POST \/keys$/,
    async (send, { body }) => {
      const active = textOf(objectOf(await send('/element/active'))[ELEMENT_KEY]);
      return send(`/element/${encodeURIComponent(active)}/value`, typed(body));
    },
  ],
];

/** How to do a JSON Wire Protocol command with W3C's, or nothing if it is the same in both. */
export function translationOf(method: string, path: string) {
  for (const [pattern, translate] of TRANSLATIONS) {
    const found = pattern.exec(`${method} ${path}`);
    if (found) return (send: Send, body: Body) => translate(send, { path, body, element: found[1] ?? '' });
  }
  return undefined;
}
