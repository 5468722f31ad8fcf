import { type Setting, WITH_NODE } from '../setting.js';
import { driverConfigurations, relayConfigs } from '../slot-values.js';
import { boolean, hostAndPort, httpUrl, listOf, seconds, slotCount, text } from '../value-types.js';

export const NODE = {
  gateways: {
    path: 'node.gateway',
    roles: ['agent'],
    type: listOf(hostAndPort),
    default: [],
    help: "A gateway's gRPC address; repeatable",
  },
  detectDrivers: {
    path: 'node.detect-drivers',
    roles: WITH_NODE,
    type: boolean,
    default: true,
    help: 'Offer the browsers whose drivers are on PATH',
  },
  maxSessions: {
    path: 'node.max-sessions',
    roles: WITH_NODE,
    type: slotCount,
    help: 'Sessions that may run at once. Default and cap: the number of CPUs',
  },
  overrideMaxSessions: {
    path: 'node.override-max-sessions',
    roles: WITH_NODE,
    type: boolean,
    default: false,
    help: 'Let max-sessions exceed the number of CPUs',
  },
  sessionTimeout: {
    path: 'node.session-timeout',
    roles: WITH_NODE,
    type: seconds(),
    default: 300,
    help: 'How long a session may be idle',
  },
  maxDuration: {
    path: 'node.max-duration',
    roles: WITH_NODE,
    type: seconds(),
    default: 86_400,
    help: 'How long a session may last. A request can ask for less',
  },
  driverConfigurations: {
    path: 'node.driver-configuration',
    roles: WITH_NODE,
    type: driverConfigurations,
    default: [],
    help: 'Slots to offer: display-name, stereotype, and optionally max-sessions and webdriver-executable',
  },

  relayUrl: {
    path: 'relay.url',
    flag: 'service-url',
    roles: WITH_NODE,
    type: httpUrl,
    help: 'A running WebDriver endpoint, such as Appium, to relay sessions to',
  },
  relayStatusEndpoint: {
    path: 'relay.status-endpoint',
    flag: 'service-status-endpoint',
    roles: WITH_NODE,
    type: text('path'),
    help: 'A path on that endpoint. The node takes no sessions unless it answers 200',
  },
  relayConfigs: {
    path: 'relay.configs',
    flag: 'service-configuration',
    roles: WITH_NODE,
    type: relayConfigs,
    default: [],
    help: 'Slots that the endpoint offers: pairs of a count and a stereotype',
  },
} as const satisfies Record<string, Setting>;
