// The public toolkit, and what only the grid's own packages use.
export { proxyFromEnv } from './client/proxy-from-env.js';
export { CUT_OFF_ATTRIBUTE } from './client/reply-reader.js';
export { authorizes, type Credentials, matchesAny, requireAuth } from './filters/authentication.js';
export { SMALL_BODY_BYTES } from './message/body-collector.js';
export { isListenedTo, onAbort } from './message/on-abort.js';
export { errorResponse, JSON_TYPE, jsonRequest } from './message/shorthands.js';
export { countStreamed, onStreamed } from './message/streamed-bytes.js';
export { isWebSocketUpgrade, SWITCHING_PROTOCOLS } from './message/upgrade.js';
export { passOn } from './proxy/pass-on.js';
export * from './public.js';
export { templatesOf } from './route/route.js';
export { HTTP_1_0_ATTRIBUTE } from './server/exchange.js';
export { type FramePart, FrameReader, OPCODES } from './websocket/frame-reader.js';
export { FrameRelay } from './websocket/frame-relay.js';
export type { Close } from './websocket/server-frames.js';
