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
  override readonly name = 'WebDriverError';
  readonly code: ErrorCode;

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

export function invalidArgument(message: string): WebDriverError {
  return new WebDriverError('invalid argument', message);
}

/** Users' text, quoted and of bounded length, for a message. */
export function quoted(value: unknown): string {
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > 100 ? `${text.slice(0, 100)}…` : text;
}
