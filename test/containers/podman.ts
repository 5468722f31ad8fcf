import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { vi } from 'vitest';
import { onEnd } from '../support/lifetime.js';
import { serveLocally } from '../support/local-server.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

const OCI = 'application/vnd.oci.image';
const digestOf = (bytes) => `sha256:${createHash('sha256').update(bytes).digest('hex')}`;

/** A registry that has one image without files, `browser:1`. Resolves with its host. */
async function startRegistry() {
  const layer = Buffer.alloc(1024);
  const architecture = process.arch.replace('x64', 'amd64');
  const config = {
    architecture,
    os: 'linux',
    config: { Cmd: ['/browser'] },
    rootfs: { type: 'layers', diff_ids: [digestOf(layer)] },
  };
  const blobs = [Buffer.from(JSON.stringify(config)), gzipSync(layer)];
  const [ofConfig, ofLayer] = ['config.v1+json', 'layer.v1.tar+gzip'].map((type, index) => ({
    mediaType: `${OCI}.${type}`,
    digest: digestOf(blobs[index]),
    size: blobs[index].length,
  }));
  const manifest = {
    schemaVersion: 2,
    mediaType: `${OCI}.manifest.v1+json`,
    config: ofConfig,
    layers: [ofLayer],
  };
  const files = new Map([
    ['/v2/', '{}'],
    ['/v2/browser/manifests/1', JSON.stringify(manifest)],
    ...blobs.map((blob) => [`/v2/browser/blobs/${digestOf(blob)}`, blob]),
  ]);
  const url = await serveLocally(({ url }, response) =>
    files.has(url)
      ? response.setHeader('content-type', manifest.mediaType).end(files.get(url))
      : response
          .writeHead(404, { 'content-type': 'application/json' })
          .end('{"errors": [{"code": "MANIFEST_UNKNOWN", "message": "manifest unknown"}]}'),
  );
  return new URL(url).host;
}

/** Podman's real API service, with a store and a registry of its own. No test asks it to start a container. */
export async function startPodman() {
  const [dir, registry] = [scratchDir(), await startRegistry()];
  const env = {
    PATH: process.env.PATH,
    HOME: dir,
    CONTAINERS_CONF: scratchFile(
      'containers.conf',
      '[containers]\nlog_driver = "k8s-file"\n[engine]\ncgroup_manager = "cgroupfs"\nevents_logger = "file"\nlock_type = "file"',
    ),
    CONTAINERS_REGISTRIES_CONF: scratchFile(
      'registries.conf',
      `[[registry]]\nlocation = "${registry}"\ninsecure = true`,
    ),
  };
  const socket = join(dir, 'podman.sock');
  const folders = ['root', 'runroot', 'tmpdir', 'network-config-dir'].map(
    (name) => `--${name}=${join(dir, name)}`,
  );
  const child = spawn(
    'podman',
    [...folders, '--storage-driver=vfs', 'system', 'service', '--time=0', `unix://${socket}`],
    { env, stdio: ['ignore', 'ignore', 'pipe'] },
  );
  const complaints = text(child.stderr);
  const exited = once(child, 'exit');
  const down = () => child.kill('SIGKILL') && exited;
  onEnd(down);
  await vi.waitUntil(() => existsSync(socket) || child.exitCode !== null, 60_000);
  if (child.exitCode !== null) throw new Error(`Podman's service did not start: ${await complaints}`);
  return { url: `unix://${socket}`, registry, down };
}
