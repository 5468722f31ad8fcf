import { chooseLimits } from './teams.js';

const anyOf = ({ world, gateways, agents }) => ({
  gateway: world.pick(gateways),
  agent: world.pick(agents),
  spanMs: world.pick([50, 500, 3_000, 12_000]),
});

export const HAND_OVER = 'an agent hands over';

const FAULTS = {
  'a gateway is killed': ({ gateway }) => gateway.crash(),
  'a gateway is stopped': ({ gateway }, { world }) => world.watch(gateway.stop()),
  'a gateway is paused': ({ gateway, spanMs }) => gateway.process.pause(spanMs),
  'a gateway is paused, and its links time out': ({ gateway, spanMs }, { agents }) => {
    gateway.process.pause(spanMs);
    for (const agent of agents) agent.wires.get(gateway)?.cut(spanMs);
  },
  'an agent is killed': ({ agent }) => agent.crash(),
  'an agent is killed and restarted': ({ agent }) => agent.restartSoon(),
  [HAND_OVER]: ({ agent }, { world }) => world.watch(agent.handOver()),
  'an agent is drained': ({ agent }, { world }) => world.watch(agent.drain()),
  'an agent is paused': ({ agent, spanMs }) => agent.process.pause(spanMs),
  'a node is unwell': ({ agent: { node, process }, spanMs }) => {
    process.after(0, () => node.health.set('pools', 'unwell'));
    process.after(spanMs, () => node.health.set('pools'));
  },
  'every start on a node fails': ({ agent, spanMs }, { world }) => {
    agent.brokenUntil = world.now + spanMs;
  },
  "a node's drivers hang": ({ agent, spanMs }, { world }) => {
    agent.hungUntil = world.now + spanMs;
  },
  'a browser crashes': ({ agent }, { world }) => world.pick([...agent.browsers.values()])?.crash?.(),
  'a link is cut': ({ agent, gateway, spanMs }, sim) => separate(sim, agent, gateway, spanMs),
  'an agent is cut off': ({ agent, spanMs }, sim) => {
    for (const gateway of sim.gateways) separate(sim, agent, gateway, spanMs);
  },
  'the log is down': ({ spanMs }, { log, world }) => {
    log.downUntil = world.now + spanMs;
  },
  'a gateway loses the log': ({ gateway, spanMs }, { world }) => {
    gateway.log.downUntil = world.now + spanMs;
  },
  "a gateway reloads the teams' limits": ({ gateway: { engine, process } }, sim) => {
    if (sim.teams.length > 0) sim.teams = chooseLimits(sim.world);
    process.after(0, () => engine?.operations.setTeams(sim.teams));
  },
  'a clock jumps': ({ agent, gateway }, { world }) => {
    world.pick([agent, gateway]).process.skewMs = world.between(-3_600_000, 3_600_000);
  },
};

function separate({ world, weather }, agent, gateway, spanMs) {
  agent.partitions.set(gateway, world.now + spanMs);
  agent.wires.get(gateway)?.cut(weather.noticeMs);
}

/** The longest that a fault lasts. */
export const MAX_FAULT_MS = 12_000;

/** Each run has some kinds of fault and lacks others, which finds more than always having all. */
export function chooseFaults(world) {
  return Object.keys(FAULTS).filter(() => world.chance(0.5));
}

export function inflict(name, sim) {
  const victims = anyOf(sim);
  sim.world.note(
    `${name} (${victims.gateway.engine?.gatewayId}, ${victims.agent.nodeId}, ${victims.spanMs} ms)`,
  );
  FAULTS[name]?.(victims, sim);
}
