import { Contents, type HttpHandler, type HttpRequest, type HttpResponse, jsonResponse } from '@wdgrid/http';
import {
  ELEMENT_KEY,
  isJsonObject,
  MAX_JSON_VALUES,
  objectIn,
  parseBoundedJson,
  quoted,
  WebDriverError,
} from '@wdgrid/webdriver';

const FIND = /^(?<session>\/session\/[^/]+)(?:\/element\/(?<parent>[^/]+))?\/element(?<many>s?)$/;
/** More than fit in the 16 MiB of a reply. */
const MAX_ELEMENTS = 4 * MAX_JSON_VALUES;
const KINDS = /^(?:near|above|below|left|right|straight(?:Above|Below|Left|Right))$/;

/** Runs in the page. Gives the elements that pass every filter, the nearest to the last filter's anchor first. */
const SCRIPT = `
  const [{ root, filters }, parent] = arguments;
  const find = (locator, scope) => {
    if (locator instanceof Element) return [locator];
    const [[using, value]] = 'using' in locator ? [[locator.using, locator.value]] : Object.entries(locator);
    const css = (selector) => Array.from(scope.querySelectorAll(selector));
    if (using === 'xpath') {
      const found = document.evaluate(value, scope, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE, null);
      return Array.from({ length: found.snapshotLength }, (_, index) => found.snapshotItem(index));
    }
    if (using === 'id' || using === 'name') return css('[' + using + '="' + CSS.escape(value) + '"]');
    if (using === 'class name') return css('.' + CSS.escape(value));
    if (using === 'link text') return css('a').filter((link) => link.innerText.trim() === value);
    if (using === 'partial link text') return css('a').filter((link) => link.innerText.includes(value));
    return css(value);
  };
  const sharesColumn = (it, at) => it.left < at.right && it.right > at.left;
  const sharesRow = (it, at) => it.top < at.bottom && it.bottom > at.top;
  const tests = {
    above: (it, at) => it.bottom <= at.top,
    below: (it, at) => it.top >= at.bottom,
    left: (it, at) => it.right <= at.left,
    right: (it, at) => it.left >= at.right,
    straightAbove: (it, at) => tests.above(it, at) && sharesColumn(it, at),
    straightBelow: (it, at) => tests.below(it, at) && sharesColumn(it, at),
    straightLeft: (it, at) => tests.left(it, at) && sharesRow(it, at),
    straightRight: (it, at) => tests.right(it, at) && sharesRow(it, at),
    near: (it, at, gap = 50) =>
      Math.max(it.left - at.right, at.left - it.right, it.top - at.bottom, at.top - it.bottom) <= gap,
  };
  let found = find(root, parent || document).map((element) => ({ element, it: element.getBoundingClientRect() }));
  let at;
  for (const { kind, args: [locator, gap] } of filters) {
    const [anchor] = find(locator, document);
    if (!anchor) return [];
    at = anchor.getBoundingClientRect();
    found = found.filter(({ element, it }) => element !== anchor && tests[kind](it, at, gap));
  }
  const distance = ({ it }) => Math.hypot(it.left + it.right - at.left - at.right, it.top + it.bottom - at.top - at.bottom);
  return (at ? found.sort((a, b) => distance(a) - distance(b)) : found).map(({ element }) => element);`;

/** Selenium's `relative` strategy, which drivers lack. Returns nothing for any other request. */
export function findRelative(request: HttpRequest, driver: HttpHandler): Promise<HttpResponse> | undefined {
  const { content, path } = request;
  if (!Buffer.isBuffer(content) || !content.includes('"relative"')) return undefined;
  const { session, parent, many } = FIND.exec(path)?.groups ?? {};
  const locator = session === undefined ? undefined : parseLocator(content);
  if (!locator) return undefined;

  const args = [locator, parent === undefined ? null : { [ELEMENT_KEY]: parent }];
  const script = request
    .copy({ uri: `${session}/execute/sync` })
    .setContent(Contents.asJson({ script: SCRIPT, args }));
  return Promise.resolve(driver(script)).then((reply) =>
    many || reply.status !== 200 ? reply : firstOf(reply),
  );
}

function parseLocator(content: Buffer): object | undefined {
  const body = objectIn(content);
  if (body.using !== 'relative') return undefined;
  const { root, filters } = isJsonObject(body.value) ? body.value : body;
  if (!isJsonObject(root) || !Array.isArray(filters))
    throw new WebDriverError('invalid argument', 'A relative locator needs a root and a list of filters');
  for (const filter of filters) {
    const isValid =
      isJsonObject(filter) &&
      KINDS.test(String(filter.kind)) &&
      Array.isArray(filter.args) &&
      isJsonObject(filter.args[0]);
    if (!isValid) throw new WebDriverError('invalid argument', `${quoted(filter)} is not a relative filter`);
  }
  return { root, filters };
}

async function firstOf(reply: HttpResponse): Promise<HttpResponse> {
  const body = parseBoundedJson(await Contents.toBytes(reply), MAX_ELEMENTS);
  const [value]: unknown[] = isJsonObject(body) && Array.isArray(body.value) ? body.value : [];
  if (value) return jsonResponse({ value });
  throw new WebDriverError('no such element', 'Unable to find an element at that relative position');
}
