import { HttpMessage, type MessageInit } from './http-message.js';

export class HttpResponse extends HttpMessage {
  #status: number;

  constructor(status = 200, init: MessageInit = {}) {
    super(init);
    this.#status = status;
  }

  get status(): number {
    return this.#status;
  }

  /** A response that shares this one's content, and starts with its headers and attributes. */
  copy({ headers = this.rawHeaders, content = this.content }: MessageInit = {}): HttpResponse {
    return this.copyAttributesTo(new HttpResponse(this.#status, { headers, content }));
  }

  setStatus(status: number): this {
    this.#status = status;
    return this;
  }
}
