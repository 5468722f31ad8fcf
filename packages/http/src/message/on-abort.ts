import { getEventListeners } from 'node:events';

const listenersBySignal = new WeakMap<AbortSignal, (() => void)[]>();

/**
 * Listens to a signal that outlives many requests. The signal gets one listener for them all, since adding and removing one
 * for each request is slow. Call the result to stop listening.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const listeners = listenersBySignal.get(signal) ?? listenTo(signal);
  listeners.push(listener);
  return () => {
    const index = listeners.indexOf(listener);
    if (index < 0) return;
    listeners[index] = listeners.at(-1) ?? listener;
    listeners.pop();
  };
}

/** Whether anyone listens to the signal, in this way or directly. */
export function isListenedTo(signal: AbortSignal): boolean {
  const listeners = listenersBySignal.get(signal);
  return (listeners?.length ?? 0) > 0 || getEventListeners(signal, 'abort').length > (listeners ? 1 : 0);
}

function listenTo(signal: AbortSignal): (() => void)[] {
  const listeners: (() => void)[] = [];
  listenersBySignal.set(signal, listeners);
  signal.addEventListener('abort', () => {
    for (const listener of listeners.splice(0)) listener();
  });
  return listeners;
}
