import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Writes a self-signed certificate for loopback, which is its own authority, and returns its files. */
export function makeCertificate(dir, name = 'server') {
  const [certificate, key] = ['crt', 'key'].map((extension) => join(dir, `${name}.${extension}`));
  const args = [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-days',
    '2',
    '-subj',
    `/CN=${name}`,
    ...['-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost', '-keyout', key, '-out', certificate],
  ];
  execFileSync('openssl', args, { stdio: 'pipe' });
  return { certificate, key, pem: readFileSync(certificate), keyPem: readFileSync(key) };
}
