import { type Setting, WITH_GATEWAY } from '../setting.js';
import { boolean, seconds } from '../value-types.js';

export const SCHEDULING = {
  sessionRequestTimeout: {
    path: 'sessionqueue.session-request-timeout',
    roles: WITH_GATEWAY,
    type: seconds(),
    default: 300,
    help: 'How long a new session may take, queue and start together',
  },
  rejectUnsupportedCaps: {
    path: 'distributor.reject-unsupported-caps',
    roles: WITH_GATEWAY,
    type: boolean,
    default: false,
    help: 'Fail a request at once if no node could serve it',
  },
  nodeTimeout: {
    path: 'distributor.node-timeout',
    roles: WITH_GATEWAY,
    type: seconds(),
    default: 15,
    help: 'How long a node may be unreachable before its sessions end',
  },
} as const satisfies Record<string, Setting>;
