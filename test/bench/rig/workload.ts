import { cpuMsOf, memoryOf, rateOf, summarise } from '../measure.js';
import { Connection, encodeRequest } from './connection.js';
import { ELEMENT, SCREENSHOT } from './replies.js';

const CONNECTIONS = 32;
const ROUNDS = 5;
const [element, screenshot] = [ELEMENT, SCREENSHOT].map((text) => Buffer.from(text));

export const newSessionRequest = (capabilities, headers) =>
  encodeRequest('POST', '/session', { capabilities: { alwaysMatch: capabilities } }, headers);
const NEW_SESSION = newSessionRequest({ browserName: 'stub' });

/** Each connection has a session of its own. Only a reply with the right status and bytes is counted. */
export class Workload {
  wrong = 0;
  #clients = [];

  static async on(url) {
    const workload = new Workload();
    for (let count = 0; count < CONNECTIONS; count++) {
      const connection = new Connection(url);
      const session = `/session/${JSON.parse((await connection.send(NEW_SESSION)).body).value.sessionId}`;
      const find = encodeRequest('POST', `${session}/element`, { using: 'css selector', value: '#login' });
      workload.#clients.push({ connection, find, shoot: encodeRequest('GET', `${session}/screenshot`) });
    }
    return workload;
  }

  commands(workers, seconds) {
    return this.#run(workers, seconds, async ({ connection, find }) =>
      isReply(await connection.send(find), element),
    );
  }

  screenshots(seconds) {
    return this.#run(1, seconds, async ({ connection, shoot }) =>
      isReply(await connection.send(shoot), screenshot),
    );
  }

  sessions(seconds) {
    return this.#run(CONNECTIONS, seconds, async ({ connection }) => {
      const { status, body } = await connection.send(NEW_SESSION);
      const quit = status === 200 && encodeRequest('DELETE', `/session/${JSON.parse(body).value.sessionId}`);
      return quit && (await connection.send(quit)).status === 200;
    });
  }

  close() {
    for (const { connection } of this.#clients) connection.close();
  }

  async #run(workers, seconds, work) {
    const times = [];
    let all = 0;
    const timed = async (worker) => {
      const startedAt = performance.now();
      all++;
      if (await work(this.#clients[worker])) times.push(performance.now() - startedAt);
      else this.wrong++;
    };
    const rate = ((await rateOf(timed, { workers, seconds })) * times.length) / all;
    const sorted = Float64Array.from(times).sort();
    return {
      rate,
      count: times.length,
      median: sorted[times.length >> 1],
      p99: sorted[Math.floor(times.length * 0.99)],
    };
  }
}

const isReply = ({ status, body }, expected) => status === 200 && body.equals(expected);

/** Resolves when wdgrid's index has caught up, so that one kind of work is not charged for another. Others answer 404. */
const settle = (url) => fetch(`${url}/ui/api/sessions`).then((reply) => reply.text());

/** Sends commands for as long as wdgrid's index takes between two readings, and counts that reading too. */
export async function commandRound(workload, { url, pids }) {
  const sumOf = (read) => pids.reduce((sum, pid) => sum + read(pid), 0);
  const cpuBefore = sumOf(cpuMsOf);
  const { rate: commands, count, p99 } = await workload.commands(CONNECTIONS, 3);
  await settle(url);
  return { commands, p99, cpu: (1000 * (sumOf(cpuMsOf) - cpuBefore)) / count, memory: sumOf(memoryOf) };
}

/** Warms a server up with all the kinds of work, and then measures each in rounds. `pids` are its processes. */
export async function measureServer(server, warmUpSeconds) {
  const workload = await Workload.on(server.url);
  for (let left = warmUpSeconds; left > 0; left -= 10) {
    await workload.sessions(2);
    await workload.screenshots(1);
    await workload.commands(CONNECTIONS, 7);
  }

  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    await settle(server.url);
    rounds.push({
      ...(await commandRound(workload, server)),
      latency: (await workload.commands(1, 0.5)).median,
      screenshot: (await workload.screenshots(0.5)).median,
      sessions: (await workload.sessions(1.5)).rate,
    });
  }
  workload.close();
  const figures = Object.keys(rounds[0]).map((name) => [name, summarise(rounds.map((round) => round[name]))]);
  return { ...Object.fromEntries(figures), wrong: workload.wrong };
}
