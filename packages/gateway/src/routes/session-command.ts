import { endToEndHeaders, type HttpHandler, HttpRequest, HttpResponse } from '@wdgrid/http';
import { WebDriverError } from '@wdgrid/webdriver';
import type { Grid } from '../node.js';

/** A driver that resolves `..` would serve a path outside the session. */
const DOT_SEGMENT = /(?:[/\\]|%2f|%5c)(?:\.|%2e){1,2}(?:$|[/\\;]|%2f|%5c)/i;

/** Passes a command to the session's node and the reply back, byte for byte. The log plays no part. */
export function sessionCommand(grid: Grid, sessionId: string): HttpHandler {
  return async (request) => {
    const { method, uri, path, content, signal } = request;
    if (DOT_SEGMENT.test(path))
      throw new WebDriverError('invalid argument', 'A command path may not contain "." or ".."');

    const node = await grid.locate(sessionId, signal);
    const command = new HttpRequest(method, uri, { headers: endToEndHeaders(request), content, signal });
    const reply = await node.executeWebDriverCommand(sessionId, command);
    return new HttpResponse(reply.status, { headers: endToEndHeaders(reply), content: reply.content });
  };
}
