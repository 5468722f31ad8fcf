import { status } from '@grpc/grpc-js';
import { Contents, HttpRequest, JSON_TYPE } from '@wdgrid/http';
import {
  asBuffer,
  type ExecuteCommandRequest,
  type ExecuteCommandResponse,
  isTraceparent,
} from '@wdgrid/proto';
import {
  checkCommandPath,
  invalidArgument,
  quoted,
  textOf,
  valueIn,
  WebDriverError,
} from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import { enterSpan } from '../telemetry/tracing.js';
import { StatusError } from './statuses.js';
import type { Call } from './unary.js';

const MAX_REPLY_BYTES = 256 * 2 ** 20;

/** Sends a command on the path that HTTP uses, and gathers its reply. */
export async function executeCommand(
  { commands }: Gateway,
  { sessionId, method, path, body }: ExecuteCommandRequest,
  { caller, signal, span, traceparent }: Call,
): Promise<ExecuteCommandResponse> {
  if (sessionId === '') throw invalidArgument('session_id is missing');
  if (!/^(?:GET|POST|DELETE)$/i.test(method))
    throw invalidArgument(`method must be GET, POST or DELETE, not ${quoted(method)}`);
  if (!/^(?:\/[!-~]{0,8000})?$/.test(path))
    throw invalidArgument(`path must start with / and be percent-encoded, unlike ${quoted(path)}`);

  checkCommandPath(path);

  const content = /^POST$/i.test(method) && body.length === 0 ? Contents.asJson({}) : body;
  const headers = { 'Content-Type': JSON_TYPE, ...(isTraceparent(traceparent) && { traceparent }) };
  const request = new HttpRequest(method, `/session/${encodeURIComponent(sessionId)}${path}`, {
    headers,
    content,
    signal,
  });
  const reply = await commands.execute(caller, sessionId, span ? enterSpan(request, span) : request);
  const bytes = await Contents.toBytes(reply, MAX_REPLY_BYTES).catch(({ message }: Error) =>
    Promise.reject(new StatusError(status.UNKNOWN, message)),
  );
  const response = {
    status: reply.status,
    body: asBuffer(bytes),
    contentType: reply.getHeader('content-type') ?? '',
  };
  const failure = reply.status >= 400 ? valueIn(bytes) : undefined;
  if (failure?.error === 'invalid session id')
    throw new WebDriverError(failure.error, textOf(failure.message));
  return response;
}
