const STATUS_BY_CODE = {
  'invalid argument': 400,
  'invalid session id': 404,
  'no such element': 404,
  'session not created': 500,
  timeout: 500,
  'unknown command': 404,
  'unknown error': 500,
  'unknown method': 405,
  'unsupported operation': 500,
} as const;

/** The W3C error codes that a grid itself has reason to send. */
export type ErrorCode = keyof typeof STATUS_BY_CODE;

export function isErrorCode(code: unknown): code is ErrorCode {
  return typeof code === 'string' && Object.hasOwn(STATUS_BY_CODE, code);
}

export class WebDriverError extends Error {
  override readonly name: string = 'WebDriverError';
  readonly code: ErrorCode;
  /** For a session that was not created: its ending, or `queue-full`. */
  reason: string | undefined;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }

  get status(): number {
    return STATUS_BY_CODE[this.code];
  }

  /** Our stack is of no use to a client, and is not theirs to see. */
  toBody(): { value: { error: ErrorCode; message: string; stacktrace: string } } {
    return { value: { error: this.code, message: this.message, stacktrace: '' } };
  }
}

/** The client gets `invalid session id`. */
export class NoSuchSessionError extends WebDriverError {
  override readonly name = 'NoSuchSessionError';

  constructor(message: string) {
    super('invalid session id', message);
  }
}

/** A refusal that any other node would repeat. */
export function notSupported(message: string): WebDriverError {
  return new WebDriverError('session not created', message);
}

export function invalidArgument(message: string): WebDriverError {
  return new WebDriverError('invalid argument', message);
}

/** Messages open as Selenium Grid's do, because people's tooling looks for those words. */
export function notCreated(message: string, code: ErrorCode = 'session not created'): WebDriverError {
  return new WebDriverError(code, `Could not start a new session. ${message}`);
}

/** The gateway holds all the requests that it may. */
export function queueFull(message: string): WebDriverError {
  return Object.assign(notCreated(message), { reason: 'queue-full' });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A driver that resolves `..` would serve a path outside the session. */
const DOT_SEGMENT = /(?:[/\\]|%2f|%5c)(?:\.|%2e){1,2}(?:$|[/\\;]|%2f|%5c)/i;

export function checkCommandPath(path: string): void {
  if (DOT_SEGMENT.test(path)) throw invalidArgument('A command path may not contain "." or ".."');
}

/** Users' text, quoted and of bounded length, for a message. */
export function quoted(value: unknown): string {
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > 100 ? `${text.slice(0, 100)}…` : text;
}
