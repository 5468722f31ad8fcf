import { channel } from 'node:diagnostics_channel';

const streamed = channel('wdgrid.streamed-bytes');

/** Call it with each chunk of a large body that the process reads or writes. */
export function countStreamed({ length }: { readonly length: number }): void {
  if (streamed.hasSubscribers) streamed.publish(length);
}

export function onStreamed(listener: (bytes: number) => void): void {
  streamed.subscribe((bytes) => listener(Number(bytes)));
}
