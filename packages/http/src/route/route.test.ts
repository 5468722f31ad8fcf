import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Contents, filter, HttpRequest, Route, textResponse, UrlPath } from '../index.js';

const saying = (text) => () => () => textResponse(text);
const ask = async (route, method, uri) => Contents.string(await route.execute(new HttpRequest(method, uri)));
const tagging = (tag) => (next) => async (request) =>
  textResponse(`${tag}(${await Contents.string(await next(request))})`);

test('the first route that matches wins, given as arguments or as an iterable', async () => {
  const routes = [
    Route.post('/a').to(saying('post')),
    Route.get('/{x}').to(saying('first')),
    Route.get('/a').to(saying('second')),
  ];
  expect(await ask(Route.combine(...routes), 'GET', '/a')).toBe('first');
  expect(await ask(Route.combine(new Set(routes)), 'HEAD', '/a')).toBe('first');
});

test('parameters reach the handler, and are attributes too', async () => {
  const route = Route.delete('/{x}').to(
    ({ x }) =>
      (request) =>
        textResponse(x + request.getAttribute('x')),
  );
  expect(await ask(route, 'DELETE', '/a%20')).toBe('a a ');
});

test('an unknown path is 404, a wrong method 405, and a fallback takes both', async () => {
  const route = Route.prefix('/p').to(Route.post('/a').to(saying('a')));
  const wrongMethod = await route.execute(new HttpRequest('GET', '/p/a'));
  expect([wrongMethod.status, wrongMethod.getHeader('allow')]).toEqual([405, 'POST']);
  expect((await route.execute(new HttpRequest('POST', '/a'))).status).toBe(404);
  expect(await ask(route.fallbackTo(saying('fallback')), 'GET', '/p/a')).toBe('fallback');
});

test('a filter is applied once, and runs only for what its route matches', async () => {
  const tag = vi.fn(tagging('f'));
  const route = Route.combine(
    Route.get('/a').to(saying('a')).with(tag),
    Route.matching(() => true).to(saying('b')),
  );
  expect([
    await ask(route, 'GET', '/a'),
    await ask(route, 'GET', '/a'),
    await ask(route, 'GET', '/b'),
  ]).toEqual(['f(a)', 'f(a)', 'b']);
  expect(tag).toHaveBeenCalledOnce();
});

test('the left filter is outermost, around a handler or a route', async () => {
  const chain = filter(tagging('outer')).andThen(tagging('inner'));
  expect(await Contents.string(await chain.andFinally(saying('a')())(new HttpRequest('GET', '/')))).toBe(
    'outer(inner(a))',
  );
  const route = chain.andFinally(Route.get('/a').to(saying('a')));
  expect(await ask(route, 'GET', '/a')).toBe('outer(inner(a))');
  expect(route.matches(new HttpRequest('GET', '/b'))).toBe(false);
});

test('a subclass combines like any route', async () => {
  class Teapot extends Route {
    matches = (request) => request.query.has('tea');
    handle = () => textResponse('tea');
  }
  expect(await ask(Route.prefix('/p').to(new Teapot().with(tagging('f'))), 'GET', '/p?tea')).toBe('f(tea)');
  expect((await new Teapot().execute(new HttpRequest('GET', '/'))).status).toBe(404);
});

test('nested prefixes are taken off whole, and put back by relativeToContext', async () => {
  const prefixes = fc.array(fc.stringMatching(/^(\/[a-c.+]{1,3}){1,2}$/), { minLength: 1, maxLength: 4 });
  const echo = Route.get('/x').to(
    () => (request) => textResponse(UrlPath.relativeToContext(request, request.uri)),
  );
  const holds = async (paths) => {
    const route = paths.reduceRight((inner, path) => Route.prefix(path).to(inner), echo);
    expect(await ask(route, 'GET', `${paths.join('')}/x?q`)).toBe(`${paths.join('')}/x?q`);
    expect(route.matches(new HttpRequest('GET', `${paths.join('')}x`))).toBe(false);
  };
  await fc.assert(fc.asyncProperty(prefixes, holds), { seed: 1 });
});

test('a location cannot name another host', () => {
  expect(UrlPath.relativeToServer(new HttpRequest('GET', '/'), '//example.com')).toBe('/example.com');
});
