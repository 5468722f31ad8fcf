import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UrlTemplate } from './url-template.js';

test.each([
  ['/a/{x}', '/a/1?q=2', { x: '1' }],
  ['/a/{x}', '/a/b+c%2520', { x: 'b+c%20' }],
  ['/a/{x}', '/a/100%', { x: '100%' }],
  ['/a/{x}/{rest...}', '/a/1/b/c', { x: '1', rest: 'b/c' }],
  ['/a/{x}', '/a/1/', undefined],
  ['/a/{x}', '/a/', undefined],
  ['/a/{x}', '/A/1', undefined],
  ['/a.b', '/axb', undefined],
])('%s on %s gives %j', (template, url, parameters) => {
  expect(new UrlTemplate(template).match(url)?.parameters).toEqual(parameters);
});

test('a prefix is whole segments', () => {
  const template = new UrlTemplate('/{x}');
  expect(template.match('/wd/hub/1', '/wd/hub')).toEqual({ url: '/1', parameters: { x: '1' } });
  expect(template.match('/wd/hubs/1', '/wd/hub')).toBeNull();
});

test.each(['a', '/{', '/{}', '/a{x}', '/{x}/{x}', '/{x...}/a', '/{__proto__}', '/a?b'])(
  '%s is malformed',
  (template) => {
    expect(() => new UrlTemplate(template)).toThrow(`Malformed URL template "${template}"`);
  },
);

test('any text round-trips through a parameter', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 });
  const template = new UrlTemplate('/a/{x}/b/{y}');
  const roundTrips = (x, y) => {
    expect(template.match(`/a/${encodeURIComponent(x)}/b/${encodeURIComponent(y)}`).parameters).toEqual({
      x,
      y,
    });
  };
  fc.assert(fc.property(text, text, roundTrips), { seed: 1 });
});
