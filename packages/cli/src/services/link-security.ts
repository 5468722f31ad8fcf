import { isIP } from 'node:net';
import type { LinkSecurity } from '@wdgrid/node-agent';
import { gatewayAddressesOf } from '../config/addresses.js';
import { readKeyPair, readPem } from '../config/pem-files.js';
import type { Config } from '../config/settings.js';

/** What an agent shows its gateways, and how it checks them. */
export async function linkSecurityOf(config: Config): Promise<LinkSecurity> {
  const ca = await readPem('gateway-ca', config.gatewayCa);
  const pair = await readKeyPair('agent', config.agentCertificate, config.agentPrivateKey);
  const hosts = gatewayAddressesOf(config).map((address) => address.replace(/^\[|\]?:\d+$/g, ''));
  const usesTls = config.gatewayTls || config.hub?.scheme === 'https' || ca || pair;
  const tls = usesTls ? { ca, ...pair, serverName: hosts.find((host) => !isIP(host)) } : undefined;
  return { secret: config.registrationSecret, tls };
}
