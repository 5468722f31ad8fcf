import { createInterface } from 'node:readline';
import { type Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { messageOf, objectIn, objectOf, redactText, textOf } from '@wdgrid/webdriver';
import type Docker from 'dockerode';
import { connectionTo, type EngineAddress } from './engine-address.js';

/** Creating, starting and removing can take long on a busy machine. */
const CHANGE_LIMIT_MS = 60_000;
const READ_LIMIT_MS = 5_000;
const PULL_SILENCE_LIMIT_MS = 5 * 60_000;

export type ContainerConfig = Omit<Docker.ContainerCreateOptions, 'name' | 'abortSignal'>;
export type ContainerDetails = Docker.ContainerInspectInfo;

export interface ListedContainer {
  readonly name: string;
  readonly isRunning: boolean;
  readonly labels: Readonly<Record<string, string>>;
}

/** One line of a pull's progress. */
export interface PullStep {
  readonly layer: string;
  readonly status: string;
  readonly bytes: number;
  readonly totalBytes: number;
}

export class EngineError extends Error {
  /** Absent if the engine gave no answer. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

/** Docker, or Podman through its Docker API. Each call is bounded in time, and rejects with an `EngineError`. */
export class ContainerEngine {
  readonly address: EngineAddress;
  readonly #docker: Docker;

  /** Asks the engine nothing yet. Throws if the address is none. */
  static async at(address: EngineAddress): Promise<ContainerEngine> {
    const { default: Dockerode } = await import('dockerode');
    return new ContainerEngine(address, new Dockerode(connectionTo(address)));
  }

  private constructor(address: EngineAddress, docker: Docker) {
    this.address = address;
    this.#docker = docker;
  }

  /** Such as `Podman 4.3.1`. */
  async describe(): Promise<string> {
    const { Components, Version } = objectOf(await this.#read(`/version`));
    const name = Array.isArray(Components) ? textOf(objectOf(Components[0]).Name) : '';
    return `${/podman/i.test(name) ? 'Podman' : 'Docker'} ${textOf(Version)}`;
  }

  async hasImage(image: string): Promise<boolean> {
    return (await unlessMissing(this.#read(`/images/${image}/json`))) !== undefined;
  }

  async pull(image: string, onStep: (step: PullStep) => void, signal?: AbortSignal): Promise<void> {
    const silence = new AbortController();
    const limit = setTimeout(() => silence.abort(), PULL_SILENCE_LIMIT_MS).unref();
    try {
      const abortSignal = signal ? AbortSignal.any([silence.signal, signal]) : silence.signal;
      const stream = await this.#docker.pull(image, { abortSignal });
      for await (const { id, status, progressDetail, error, errorDetail } of objectsIn(stream as Readable)) {
        limit.refresh();
        // The status of the reply has been sent by the time that a pull fails.
        const failure = textOf(objectOf(errorDetail).message ?? error);
        if (failure) throw new EngineError(redactText(failure, 500), 500);
        const { current = 0, total = 0 } = objectOf(progressDetail);
        onStep({
          layer: textOf(id),
          status: textOf(status),
          bytes: Number(current),
          totalBytes: Number(total),
        });
      }
    } catch (error) {
      throw this.#errorOf(error, silence.signal, PULL_SILENCE_LIMIT_MS);
    } finally {
      clearTimeout(limit);
    }
  }

  async create(name: string, config: ContainerConfig): Promise<void> {
    // Without `_query` and `_body`, dockerode would put all of it, variables included, into the URL too.
    const parts = { _query: { name }, _body: config };
    await this.#within(CHANGE_LIMIT_MS, (abortSignal) =>
      this.#docker.createContainer({ ...parts, abortSignal } as ContainerConfig),
    );
  }

  async start(name: string): Promise<void> {
    await this.#within(CHANGE_LIMIT_MS, (abortSignal) =>
      this.#docker.getContainer(name).start({ abortSignal }),
    );
  }

  /** Nothing if there is no such container. */
  inspect(name: string): Promise<ContainerDetails | undefined> {
    return unlessMissing(
      this.#within(READ_LIMIT_MS, (abortSignal) => this.#docker.getContainer(name).inspect({ abortSignal })),
    );
  }

  /** Those that have a label, which is given as `NAME` or `NAME=value`, running or not. */
  async list(label: string): Promise<ListedContainer[]> {
    const all = await this.#within(2 * READ_LIMIT_MS, (abortSignal) =>
      this.#docker.listContainers({ all: true, filters: { label: [label] }, abortSignal }),
    );
    return all.map(({ Names: [name = ''], State, Labels: labels }) => ({
      name: name.replace(/^\//, ''),
      isRunning: State === 'running',
      labels,
    }));
  }

  /** With its anonymous volumes. One that has gone already is no error. */
  async remove(name: string, graceSeconds = 0): Promise<void> {
    const [container, t] = [this.#docker.getContainer(name), Math.ceil(graceSeconds)];
    // Whatever keeps it from stopping, the removal kills it.
    if (t > 0)
      await this.#within(1000 * t + READ_LIMIT_MS, (abortSignal) => container.stop({ t, abortSignal })).catch(
        () => {},
      );
    await unlessMissing(
      this.#within(CHANGE_LIMIT_MS, (abortSignal) => container.remove({ force: true, v: true, abortSignal })),
    );
  }

  /** The end of what it has printed: no more than so many lines, and of those no more than so many bytes. */
  async output(name: string, lines: number, maxBytes: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    const last = new Writable({
      write(chunk: Buffer, _encoding, done) {
        chunks.push(chunk);
        for (size += chunk.length; size - (chunks[0]?.length ?? 0) >= maxBytes; )
          size -= chunks.shift()?.length ?? 0;
        done();
      },
    });
    await this.#within(READ_LIMIT_MS, async (abortSignal) => {
      // dockerode's own `logs` would hold all of it.
      const options = { stdout: true, stderr: true, tail: lines };
      const stream = (await this.#dial({
        path: `/containers/${name}/logs?`,
        options,
        isStream: true,
        abortSignal,
      })) as Readable;
      this.#docker.modem.demuxStream(stream, last, last);
      await finished(stream);
    });
    return Buffer.concat(chunks).subarray(-maxBytes);
  }

  /** Resolves once it listens, with what befalls the containers that have this label from then on. */
  async events(label: string, signal: AbortSignal): Promise<AsyncIterable<{ name: string; action: string }>> {
    const filters = { type: ['container' as const], label: [label] };
    const stream = await this.#docker.getEvents({ filters, abortSignal: signal }).catch((error: unknown) => {
      throw this.#errorOf(error);
    });
    return (async function* () {
      for await (const { Action, Actor } of objectsIn(stream as Readable))
        yield { name: textOf(objectOf(objectOf(Actor).Attributes).name), action: textOf(Action) };
    })();
  }

  /** For the calls to which dockerode passes no signal. */
  #read(path: string): Promise<unknown> {
    return this.#within(READ_LIMIT_MS, (abortSignal) => this.#dial({ path, abortSignal }));
  }

  #dial(request: {
    path: string;
    options?: object;
    isStream?: boolean;
    abortSignal: AbortSignal;
  }): Promise<unknown> {
    return new Promise((resolve, reject) =>
      this.#docker.modem.dial({ ...request, method: 'GET', statusCodes: { 200: true } }, (error, reply) =>
        error ? reject(error) : resolve(reply),
      ),
    );
  }

  /** dockerode never settles a call whose reply breaks off, so the limit is not left to it. */
  async #within<T>(limitMs: number, call: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(), limitMs);
    try {
      return await new Promise<T>((resolve, reject) => {
        limit.signal.addEventListener('abort', reject);
        call(limit.signal).then(resolve, reject);
      });
    } catch (error) {
      throw this.#errorOf(error, limit.signal, limitMs);
    } finally {
      clearTimeout(timer);
    }
  }

  #errorOf(error: unknown, limit?: AbortSignal, limitMs = 0): EngineError {
    if (error instanceof EngineError) return error;
    const subject = `The container engine at ${this.address.url}`;
    if (limit?.aborted) return new EngineError(`${subject} gave no answer within ${limitMs / 1000} s`);
    const { statusCode } = error as { statusCode?: number };
    if (statusCode === undefined) return new EngineError(`${subject} cannot be reached: ${messageOf(error)}`);
    return new EngineError(
      redactText(
        messageOf(error)
          .replace(/^\(HTTP code.*? - /, '')
          .trim(),
        500,
      ),
      statusCode,
    );
  }
}

const unlessMissing = <T>(call: Promise<T>): Promise<T | undefined> =>
  call.catch((error: EngineError) => (error.status === 404 ? undefined : Promise.reject(error)));

async function* objectsIn(stream: Readable) {
  let failure: unknown;
  const lines = createInterface(
    stream
      .on('error', (error) => {
        failure = error;
      })
      .once('close', () => lines.close()),
  );
  try {
    for await (const line of lines) yield objectIn(Buffer.from(line));
    if (!stream.readableEnded) throw failure ?? new Error('the connection broke off');
  } finally {
    stream.destroy();
  }
}
