import { isAbsolute } from 'node:path';
import { boolean, listOf, mismatch, text, type ValueType } from '../values/value-types.js';
import { type Setting, WITH_NODE } from './setting.js';

const absoluteFolder: ValueType<string> = {
  placeholder: '<folder>',
  parse(raw) {
    if (typeof raw === 'string' && isAbsolute(raw)) return raw;
    throw mismatch('an absolute path', raw);
  },
};

/** What a client may ask of a node. */
export const REQUESTS = {
  allowedOptions: {
    path: 'node.allowed-options',
    roles: WITH_NODE,
    type: listOf(text('name')),
    default: [],
    help: 'Browser options that clients may use although they choose a program or a path, such as binary or --user-data-dir; or all',
  },
  sharedFolders: {
    path: 'node.shared-folders',
    roles: WITH_NODE,
    type: listOf(absoluteFolder),
    default: [],
    help: 'Folders under which any client may choose its download folder, profile and other paths, such as a shared volume',
  },
  trustLocalClients: {
    path: 'node.trust-local-clients',
    roles: ['standalone'],
    protects: true,
    type: boolean,
    default: true,
    help: 'On loopback, use the paths of clients on this machine as they are. Turn it off behind a tunnel or a proxy that adds no header',
  },
  labelledOnly: {
    path: 'node.labelled-only',
    roles: WITH_NODE,
    type: boolean,
    default: false,
    help: "Take only requests that name a label of the slot's stereotype, such as acme:gpu",
  },
} as const satisfies Record<string, Setting>;
