import { expect, test } from 'vitest';
import { connectionTo, isOnThisMachine } from './engine-address.js';
import { exposesSocket } from './engine-socket.js';

const KNOWN = ['/srv/engine/api', 'sockets'];

test.each([
  '/',
  '/var',
  '/var/run/',
  '/run',
  '/var/run/docker.sock',
  '/var/lib/../run//docker.sock',
  '/run/podman',
  '/run/user/1000',
  '/run/user/1000/podman/podman.sock',
  '/home/ci/.docker',
  '/srv',
  '/srv/engine/api',
  'sockets',
])('a mount of %s would give an engine away', (source) => expect(exposesSocket(source, KNOWN)).toBe(true));

test.each(['/srv/files', '/srv/eng', '/var/log', '/run/secrets', '/dev/shm', 'downloads'])(
  'one of %s would not',
  (source) => expect(exposesSocket(source, KNOWN)).toBe(false),
);

test.each([
  ['unix:/var/run/docker.sock', { socketPath: '/var/run/docker.sock' }, true],
  ['unix:///run/podman/podman.sock', { socketPath: '/run/podman/podman.sock' }, true],
  ['npipe:////./pipe/docker_engine', { socketPath: '//./pipe/docker_engine' }, true],
  ['tcp://127.0.0.1:2375', { protocol: 'http', host: '127.0.0.1', port: '2375' }, true],
  ['https://engine.example', { protocol: 'https', host: 'engine.example', port: 2376 }, false],
])('the address %s', (url, connection, isHere) => {
  expect([connectionTo({ url, apiVersion: '1.41' }), isOnThisMachine({ url })]).toMatchObject([
    { ...connection, version: 'v1.41' },
    isHere,
  ]);
});
