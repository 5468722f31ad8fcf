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

  setStatus(status: number): this {
    this.#status = status;
    return this;
  }
}
