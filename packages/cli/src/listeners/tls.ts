import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { dataDirOf } from '../config/data-dir.js';
import { type KeyPair, readKeyPair } from '../config/pem-files.js';
import type { Config } from '../config/settings.js';

const SELF_SIGNED_YEARS = 10;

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
