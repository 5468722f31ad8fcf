import { networkInterfaces } from 'node:os';

/** The URL by which other machines reach a server: one that listens everywhere is named by its first address. */
export function reachableUrl(url: string): string {
  const parsed = new URL(url);
  if (parsed.hostname !== '0.0.0.0' && parsed.hostname !== '[::]') return url;
  const external = Object.values(networkInterfaces())
    .flat()
    .find((entry) => entry?.family === 'IPv4' && !entry.internal);
  parsed.hostname = external?.address ?? '127.0.0.1';
  return parsed.origin;
}
