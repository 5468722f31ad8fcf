import { createRequire } from 'node:module';

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests(): void;
}

const { prototype }: { prototype: RequestQueue } = createRequire(import.meta.url)(
  'kafkajs/src/network/requestQueue/index.js',
);

// kafkajs 2.2.4 re-arms a 1 ms timer on every connection for ever, even with nothing to send. The version is
// pinned for this patch's sake.
const schedule = prototype.scheduleCheckPendingRequests;
prototype.scheduleCheckPendingRequests = function scheduleOnlyIfPending(this: RequestQueue) {
  if (this.pending.length > 0) schedule.call(this);
};
