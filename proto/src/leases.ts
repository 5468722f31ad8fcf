// A lease is one claim on a slot: the name by which a node knows one attempt to start a session.

/** Starts the lease, and so the request id, of a session that no gateway ordered. */
export const OWN_LEASE_PREFIX = 'own-';

export function leaseOf({
  requestId,
  attempt,
}: {
  readonly requestId: string;
  readonly attempt: number;
}): string {
  return `${requestId}/${attempt}`;
}

export function requestIdOf(lease: string): string {
  const end = lease.lastIndexOf('/');
  return end < 0 ? lease : lease.slice(0, end);
}
