import { isIP } from 'node:net';
import { type ChannelCredentials, type ChannelOptions, credentials, Metadata } from '@grpc/grpc-js';
import { LINK_PROTOCOL, PROTOCOL_HEADER, SECRET_HEADER } from '@wdgrid/proto';

export interface LinkSecurity {
  readonly secret?: string;
  readonly tls?: {
    readonly ca?: Buffer;
    readonly cert?: Buffer;
    readonly key?: Buffer;
    /** The name by which the gateways were given. Their certificate need not list the addresses behind it. */
    readonly serverName?: string;
  };
}

export function channelSecurity(
  address: string,
  { tls }: LinkSecurity,
): [ChannelCredentials, ChannelOptions] {
  if (!tls) return [credentials.createInsecure(), {}];
  const isAddress = isIP(address.replace(/^\[|\]?:\d+$/g, '')) !== 0;
  const options = isAddress && tls.serverName ? { 'grpc.ssl_target_name_override': tls.serverName } : {};
  return [credentials.createSsl(tls.ca, tls.key, tls.cert), options];
}

export function linkMetadata({ secret }: LinkSecurity): Metadata {
  const metadata = new Metadata();
  metadata.set(PROTOCOL_HEADER, String(LINK_PROTOCOL));
  if (secret) metadata.set(SECRET_HEADER, secret);
  return metadata;
}
