import { Contents, HTTP_1_0_ATTRIBUTE, type HttpHandler, type HttpRequest, jsonResponse } from '@wdgrid/http';
import { MAX_NEW_SESSION_BYTES, parseNewSession, readJsonBody } from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import type { Publish } from '../sessions/publish.js';
import { spanOf } from '../telemetry/tracing.js';

export function newSession(
  { sessions, callerOf }: Pick<Gateway, 'sessions' | 'callerOf'>,
  publish: Publish,
): HttpHandler {
  return (request) =>
    sessions.holding(sizeOf(request), async () => {
      const asked = parseNewSession(await readAndRelease(request));
      const { alternatives } = asked;
      const headerNames = request.rawHeaders.filter((_, index) => index % 2 === 0);
      const clientIsLocal = sessions.localClients.includes(
        {
          host: request.getHeader('host'),
          headerNames,
          isHttp10: request.getAttribute(HTTP_1_0_ATTRIBUTE) === true,
        },
        alternatives,
      );
      const { sessionId, capabilities } = await sessions.create(
        callerOf(request),
        { ...asked, clientIsLocal, traceparent: request.getHeader('traceparent'), signal: request.signal },
        spanOf(request),
      );
      const published = publish(request, sessionId, capabilities, alternatives[0]?.['se:remoteUrl']);
      return jsonResponse({ value: { sessionId, capabilities: published } });
    });
}

/** A body of unstated length may be of the largest. */
function sizeOf(request: HttpRequest): number {
  if (request.content instanceof Uint8Array) return request.content.length;
  return Math.min(
    Number(request.getHeader('content-length') ?? MAX_NEW_SESSION_BYTES),
    MAX_NEW_SESSION_BYTES,
  );
}

/** The bytes of a large body would stay for as long as its request waits. */
async function readAndRelease(request: HttpRequest): Promise<unknown> {
  const isLarge = !(request.content instanceof Uint8Array);
  const body = await readJsonBody(Contents.toBytes(request, MAX_NEW_SESSION_BYTES));
  if (isLarge) request.setContent(new Uint8Array());
  return body;
}
