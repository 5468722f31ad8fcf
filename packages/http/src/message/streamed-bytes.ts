import { channel } from 'node:diagnostics_channel';

const streamed = channel('wdgrid.streamed-bytes');

/**
 * Call it with each chunk of a large body that the process reads or writes. Whoever owns the process may listen, to
 * collect the dead chunks early. Without a listener it does nothing.
 */
export function countStreamed({ length }: { readonly length: number }): void {
  if (streamed.hasSubscribers) streamed.publish(length);
}

/** For the life of the process. */
export function onStreamed(listener: (bytes: number) => void): void {
  streamed.subscribe((bytes) => listener(Number(bytes)));
}
