import { Contents, type HttpHandler, type HttpRequest, jsonResponse } from '@wdgrid/http';
import {
  type Capabilities,
  isJsonObject,
  MAX_NEW_SESSION_BYTES,
  notCreated,
  parseNewSession,
  readJsonBody,
} from '@wdgrid/webdriver';
import type { LocalNode } from '../node/local-node.js';
import { newOwnSession } from '../node/new-own-session.js';
import { describeSession } from './node-status.js';

/** Completes the addresses of a new session's WebSockets for the client that asked. */
export type Publish = (request: HttpRequest, sessionId: string, capabilities: Capabilities) => Capabilities;

/** Starts a session that no gateway ordered. */
export function startOwnSession(node: LocalNode, publish: Publish): HttpHandler {
  return async (request) => {
    const alternatives = parseNewSession(
      asW3c(await readJsonBody(Contents.toBytes(request, MAX_NEW_SESSION_BYTES))),
    );
    const { body } = await newOwnSession(node, alternatives, request.signal);
    if (body?.$case !== 'started') {
      const error = notCreated(body?.value.message ?? '');
      // 503 tells a gateway that another node might succeed.
      return jsonResponse(error.toBody(), body?.value.nodeAtFault ? 503 : error.status);
    }
    const { sessionId } = body.value;
    const session = { sessionId, capabilities: publish(request, sessionId, body.value.capabilities ?? {}) };
    const downstreamEncodedResponse = Buffer.from(JSON.stringify({ value: session })).toString('base64');
    const sessionResponse = { session: describeSession(node, sessionId), downstreamEncodedResponse };
    return jsonResponse({ ...session, value: { ...session, sessionResponse } });
  };
}

/** `capabilities` may be one set, as Grid's `desiredCapabilities` is, or W3C's `alwaysMatch` and `firstMatch`. */
function asW3c(body: unknown): unknown {
  const given = isJsonObject(body) ? (body.capabilities ?? body.desiredCapabilities) : undefined;
  if (!isJsonObject(given)) return body;
  return { capabilities: 'alwaysMatch' in given || 'firstMatch' in given ? given : { alwaysMatch: given } };
}
