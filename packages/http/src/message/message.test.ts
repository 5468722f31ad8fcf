import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { Contents, ContentTooLargeError, HttpRequest, HttpResponse } from '../index.js';
import { endToEndHeaders } from '../proxy/end-to-end-headers.js';

test('headers have any case and several values, and setters return the message', () => {
  const response = new HttpResponse(200, { headers: { 'X-A': ['1', '2'], 'X-B': 'x-a' } });
  expect(response.addHeader('x-a', '3').getHeaders('X-a')).toEqual(['1', '2', '3']);
  expect(response.getHeader('x-A')).toBe('1');
  expect(response.setHeader('X-A', '4').setStatus(201).rawHeaders).toEqual(['X-B', 'x-a', 'X-A', '4']);
  expect(response.setAttribute('key', 5).getAttribute('key')).toBe(5);
});

test('a request keeps its URI as given, and decodes its query', () => {
  const request = new HttpRequest('get', '/a%2Fb?q=%2B+1&q=2');
  expect(request).toMatchObject({ method: 'GET', path: '/a%2Fb', uri: '/a%2Fb?q=%2B+1&q=2' });
  expect(request.query.getAll('q')).toEqual(['+ 1', '2']);
});

test('a stream can be read twice, and a character may span its chunks', async () => {
  const bytes = Contents.asJson({ text: '世界' });
  const request = new HttpRequest('POST', '/', {
    content: Readable.from([bytes.subarray(0, 10), bytes.subarray(10)]),
  });
  expect(await Contents.fromJson(request)).toEqual({ text: '世界' });
  expect(await Contents.string(request)).toBe('{"text":"世界"}');
});

test('reading stops at the limit, even if the stream never ends', async () => {
  const endless = new Readable({ read: () => endless.push('x'.repeat(1000)) });
  for (const content of [endless, Contents.bytes(Array(5001).fill(0))]) {
    await expect(Contents.string(new HttpResponse(200, { content }), 5000)).rejects.toThrow(
      ContentTooLargeError,
    );
  }
  expect(endless.destroyed).toBe(true);
});

test('a proxy drops the headers of one hop, and those that Connection names', () => {
  const headers = { Connection: 'Upgrade, X-Hop', Upgrade: 'h2c', 'X-Hop': '1', Host: 'a', 'X-End': '2' };
  expect(endToEndHeaders(new HttpRequest('GET', '/', { headers }))).toEqual(['X-End', '2']);
});
