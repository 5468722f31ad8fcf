import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import type { LinkSecurity } from '@wdgrid/node-agent';
import type { Logger } from 'pino';
import { gatewayAddressesOf } from '../config/grpc-addresses.js';
import type { Config } from '../config/settings.js';
import { dataDirOf } from '../services/data-dir.js';
import { messageOf, UsageError } from '../usage-error.js';

const SELF_SIGNED_YEARS = 10;

export interface KeyPair {
  readonly cert: Buffer;
  readonly key: Buffer;
}

export async function readPem(setting: string, file: string | undefined): Promise<Buffer | undefined> {
  if (file === undefined) return undefined;
  const content = await readFile(file).catch((error: unknown) => {
    throw new UsageError(`Cannot read ${setting}: ${messageOf(error)}`);
  });
  if (!content.includes('-----BEGIN ')) throw new UsageError(`${setting}: ${file} is not a PEM file`);
  return content;
}

/** `prefix` starts the names of the two settings. */
export async function readKeyPair(
  prefix: string,
  certFile: string | undefined,
  keyFile: string | undefined,
): Promise<KeyPair | undefined> {
  const both = `${prefix}-certificate and ${prefix}-private-key`;
  if ((certFile === undefined) !== (keyFile === undefined)) throw new UsageError(`${both} go together`);
  const [cert, key] = [
    await readPem(`${prefix}-certificate`, certFile),
    await readPem(`${prefix}-private-key`, keyFile),
  ];
  if (!cert || !key) return undefined;
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw new UsageError(`${both} are no usable pair: ${messageOf(error)}`);
  }
  return { cert, key };
}

export async function serverTls(config: Config, logger: Logger): Promise<KeyPair | undefined> {
  const given = await readKeyPair('https', config.httpsCertificate, config.httpsPrivateKey);
  if (given || !config.httpsSelfSigned) return given;
  const dir = join(dataDirOf(config), 'tls');
  const [certFile, keyFile] = [join(dir, 'certificate.pem'), join(dir, 'key.pem')];
  if (!existsSync(certFile)) {
    const { cert, private: key } = await selfSign([
      ...new Set([config.host, hostname(), 'localhost', '127.0.0.1']),
    ]);
    await mkdir(dir, { recursive: true });
    await writeFile(keyFile, key, { mode: 0o600 });
    await writeFile(certFile, cert);
  }
  logger.info(`Using the self-signed certificate in ${certFile}`);
  return readKeyPair('https', certFile, keyFile);
}

async function selfSign(names: readonly string[]) {
  const { generate } = await import('selfsigned');
  const altNames = names.map((name) =>
    isIP(name) ? { type: 7 as const, ip: name } : { type: 2 as const, value: name },
  );
  return generate([{ name: 'commonName', value: 'wdgrid' }], {
    algorithm: 'sha256',
    notAfterDate: new Date(Date.now() + SELF_SIGNED_YEARS * 365 * 86_400_000),
    extensions: [{ name: 'subjectAltName', altNames }],
  });
}

export async function linkSecurityOf(config: Config): Promise<LinkSecurity> {
  const ca = await readPem('gateway-ca', config.gatewayCa);
  const pair = await readKeyPair('agent', config.agentCertificate, config.agentPrivateKey);
  const hosts = gatewayAddressesOf(config).map((address) => address.replace(/^\[|\]?:\d+$/g, ''));
  const usesTls = config.gatewayTls || config.hub?.scheme === 'https' || ca || pair;
  const tls = usesTls ? { ca, ...pair, serverName: hosts.find((host) => !isIP(host)) } : undefined;
  return { secret: config.registrationSecret, tls };
}
