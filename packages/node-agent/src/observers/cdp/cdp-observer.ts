import { objectOf, textOf } from '@wdgrid/webdriver';
import { markingGaps } from '../gaps.js';
import { OpenRequests } from '../open-requests.js';
import type { Frame, PageObserver, Report } from '../page-observer.js';
import { type Params, ProtocolSocket } from '../protocol-socket.js';
import { callIn, hasClickListener } from './cdp-calls.js';
import { consoleHandlers } from './cdp-console.js';
import { CdpFrames, type Handlers, type Target } from './cdp-frames.js';
import { requestHandlers } from './cdp-requests.js';

/** A new tab or frame waits until each of its observers has attached or hung up, so its first request is seen. */
const AUTO_ATTACH = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };
/** With what each is enabled. The browser is not to keep bodies for us. */
const DOMAINS = new Map<string, Params>([
  ['Network', { maxTotalBufferSize: 0, maxResourceBufferSize: 0, maxPostDataSize: 0 }],
  ['Runtime', {}],
  ['Log', {}],
]);

/** Observes a Chromium browser. */
export class CdpObserver implements PageObserver {
  readonly attached: Promise<void>;
  readonly #socket: ProtocolSocket;
  readonly #report: Report;
  readonly #requests: OpenRequests;
  readonly #frames: CdpFrames;
  /** By CDP session. */
  readonly #targets = new Map<string, Target>();
  #firstPages: Promise<unknown>[] | undefined = [];

  /** Console messages from before `since` have been reported already. */
  constructor(url: Promise<string>, report: Report, since = 0) {
    this.#report = report;
    this.#requests = new OpenRequests(report);
    this.#frames = new CdpFrames(report, this.#requests);
    const handlers: Handlers = {
      ...this.#frames.handlers,
      ...requestHandlers(this.#requests),
      ...consoleHandlers(report, this.#frames, since),
    };
    this.#socket = new ProtocolSocket({
      ...markingGaps(
        report,
        (domain, isOn) => this.#listen(domain, isOn),
        () => this.close(),
      ),
      wants: (method) => method in handlers || method.startsWith('Target.'),
      onEvent: (method, params, sessionId) => {
        const target = this.#targets.get(sessionId);
        if (method === 'Target.attachedToTarget') this.#attach(params, target);
        else if (method === 'Target.detachedFromTarget') this.#detach(textOf(params.sessionId));
        else if (target) handlers[method]?.(params, target);
      },
    });
    this.attached = this.#start(url);
  }

  async frames(): Promise<readonly Frame[]> {
    return this.#frames.all();
  }

  async call(frame: Frame, declaration: string, argument: string, element?: string): Promise<string> {
    return callIn(this.#socket, this.#frames.get(frame.id), { declaration, argument, element });
  }

  async hasClickListener(frame: Frame, element: string): Promise<boolean> {
    return hasClickListener(this.#socket, this.#frames.get(frame.id), element);
  }

  async screenshot(window: string): Promise<Buffer> {
    const options = { format: 'jpeg', quality: 70, optimizeForSpeed: true };
    const { data } = await this.#socket.send(
      'Page.captureScreenshot',
      options,
      this.#frames.get(window).session,
    );
    return Buffer.from(textOf(data), 'base64');
  }

  reportPending(): void {
    this.#requests.reportPending();
  }

  close(): void {
    this.#socket.close();
  }

  async #start(url: Promise<string>): Promise<void> {
    await this.#socket.connect(url);
    await this.#socket.send('Target.setAutoAttach', { ...AUTO_ATTACH, filter: [{ type: 'page' }] });
    const firstPages = this.#firstPages ?? [];
    this.#firstPages = undefined;
    await Promise.all(firstPages);
  }

  #attach({ sessionId, targetInfo }: Params, parent: Target | undefined): void {
    const { type, targetId, url } = objectOf(targetInfo);
    const [session, id] = [textOf(sessionId), textOf(targetId)];
    const post = (method: string, params?: Params) => this.#socket.post(method, params, session);
    const isWindow = type === 'page' && !/^(?:devtools|chrome-extension):/.test(textOf(url));
    if (!isWindow && type !== 'iframe' && type !== 'worker') {
      // A service worker would never stop while it is observed.
      void post('Runtime.runIfWaitingForDebugger').then(() =>
        this.#socket.post('Target.detachFromTarget', { sessionId }, parent?.session),
      );
      return;
    }
    const target = {
      session,
      window: parent?.window ?? id,
      isFrame: type === 'iframe' || parent?.isFrame === true,
      id,
    };
    this.#targets.set(session, target);
    if (isWindow) this.#frames.addWindow(target, textOf(url));
    if (isWindow && !this.#firstPages) this.#report({ window: id, windowChange: { change: 'opened' } });

    const enabled = [...DOMAINS].map(([domain, params]) => post(`${domain}.enable`, params));
    if (type !== 'worker') {
      enabled.push(post('Page.enable'));
      void post('Page.getFrameTree').then((result) =>
        this.#frames.addTree(objectOf(result).frameTree, target),
      );
    }
    enabled.push(post('Target.setAutoAttach', AUTO_ATTACH), post('Runtime.runIfWaitingForDebugger'));
    this.#firstPages?.push(...enabled);
  }

  #detach(session: string): void {
    const target = this.#targets.get(session);
    if (!target) return;
    const isWindow = target.id === target.window;
    for (const other of this.#targets.values())
      if (other === target || (isWindow && other.window === target.window))
        this.#targets.delete(other.session);
    this.#frames.removeAllOf(target);
    if (!isWindow) return;
    this.#requests.cancelIn(target.window);
    this.#report({ window: target.window, windowChange: { change: 'closed' } });
  }

  #listen(domain: string, isOn: boolean): boolean {
    const params = DOMAINS.get(domain);
    if (!params) return false;
    if (domain === 'Network') this.#requests.forget();
    for (const session of this.#targets.keys())
      void this.#socket.post(`${domain}.${isOn ? 'enable' : 'disable'}`, isOn ? params : {}, session);
    return true;
  }
}
