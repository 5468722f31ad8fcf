import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig, type ServerRole } from '@wdgrid/config';
import type { Logger } from 'pino';
import { createLogger } from './logger.js';
import { loadPlugins } from './plugins/load-plugins.js';
import type { PluginDefinition } from './plugins/types.js';
import { RUNNERS } from './roles/runners.js';

const LINK_WAIT_MS = 10_000;

/** The environment is not read, and no plugin is discovered. */
export interface StartOptions {
  readonly host?: string;
  /** 0 picks a free one. */
  readonly port?: number;
  /** 0 picks a free one. Standalone has none unless this is given. */
  readonly grpcPort?: number;
  /** For an agent: its gateways' gRPC addresses. Without any it dials none. */
  readonly gateway?: string | readonly string[];
  /** Default: a temporary one, which `close` removes. */
  readonly dataDir?: string;
  /** Any setting, by section and key as in a file. They outrank the files. */
  readonly settings?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  /** TOML or JSON files. */
  readonly config?: string | readonly string[];
  /** Paths, package names, or plugins themselves. */
  readonly plugins?: readonly (string | PluginDefinition)[];
  /** Default: warnings and errors, on standard output. */
  readonly logger?: Logger;
}

export interface RunningServer {
  readonly url: string;
  /** As HOST:PORT. */
  readonly grpcAddress: string | undefined;
  /** Ends its sessions at once, and resolves when no process or handle of it remains. */
  close(): Promise<void>;
}

/** A gateway and this machine's browsers. */
export const startStandalone = (options?: StartOptions): Promise<RunningServer> =>
  start('standalone', options);

export const startGateway = (options?: StartOptions) =>
  start('gateway', options) as Promise<RunningServer & { readonly grpcAddress: string }>;

/** Resolves once a gateway has taken it, or after 10 s. */
export const startAgent = (options?: StartOptions): Promise<RunningServer> => start('agent', options);

async function start(role: ServerRole, options: StartOptions = {}): Promise<RunningServer> {
  const { host, port, grpcPort, gateway, dataDir, settings, plugins: given = [] } = options;
  const flags = new Map(Object.entries({ host, port, gateway, 'grpc-port': grpcPort, 'data-dir': dataDir }));
  const defaults = { logging: { 'log-level': 'warn' }, node: { 'local-gateway': false } };
  const loaded = await loadConfig(role, {
    flags,
    env: {},
    tables: settings,
    files: [options.config ?? []].flat(),
    defaults,
    hasPlugins: given.length > 0,
  });
  const scratch = loaded.dataDir === undefined ? await mkdtemp(join(tmpdir(), 'wdgrid-data-')) : undefined;
  const removeScratch = async () => void (scratch && (await rm(scratch, { recursive: true, force: true })));
  try {
    const config = { ...loaded, dataDir: loaded.dataDir ?? scratch };
    const logger = options.logger ?? (await createLogger(config));
    for (const warning of config.warnings) logger.warn(warning);
    for (const note of config.notes) logger.info(note);
    const plugins = await loadPlugins([...given, ...config.plugins], config, logger);
    const service = await (await RUNNERS[role]())({ config, plugins, logger });

    let closing: Promise<void> | undefined;
    const close = () => {
      closing ??= service
        .stop({ force: AbortSignal.abort(), handOver: new AbortController().signal })
        .finally(removeScratch);
      return closing;
    };
    service.running.catch((error: unknown) => logger.error({ err: error }, 'It cannot go on')).finally(close);
    await service.linked?.(LINK_WAIT_MS);
    return { url: service.url, grpcAddress: service.grpcAddress, close };
  } catch (error) {
    await removeScratch();
    throw error;
  }
}
