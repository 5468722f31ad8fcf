import { isDeepStrictEqual } from 'node:util';
import {
  type Capabilities,
  findUnsafeOptions,
  isTrue,
  notSupported,
  type OptionKind,
  quoted,
  reviseUnsafeOptions,
  type UnsafeOption,
  withNotes,
} from '@wdgrid/webdriver';
import { isPath } from '../files/session-paths.js';
import type { SessionRequest, SlotPool } from '../sessions/session-factory.js';
import { type Revision, revisePath } from './client-paths.js';
import { reviseProgram } from './client-programs.js';
import { withProfilePaths } from './firefox-profile.js';

/** Each costs a look at the disk. */
const MAX_UNSAFE_OPTIONS = 100;

const DANGERS: Partial<Record<OptionKind, string>> = {
  program: 'chooses a program that the node runs',
  environment: 'sets the environment of a program on the node',
  reach: 'reaches beyond the session',
  write: 'chooses a path on the node to write to',
};

export interface SanitizeOptions {
  /** Names of unsafe options that clients may use, or `all`. */
  readonly allowedOptions: readonly string[];
  /** Under which any client's paths are used as they are. */
  readonly sharedFolders?: readonly string[];
}

/**
 * The request's capabilities, such that the client chooses neither what the node runs nor where it writes, with a note
 * of each change. Throws a `WebDriverError` for an option that has no harmless form.
 */
export async function sanitizeOptions(
  { capabilities: asked, clientIsLocal = false }: SessionRequest,
  pool: SlotPool,
  { allowedOptions, sharedFolders = [] }: SanitizeOptions,
): Promise<Capabilities> {
  if (allowedOptions.includes('all')) return asked;
  const hasSessionFolder = pool.factory.hasSessionFolder === true;
  const managesDownloads =
    hasSessionFolder && [asked, pool.stereotype].every((side) => isTrue(side['se:downloadsEnabled']));
  const ownOptions = findUnsafeOptions(pool.stereotype);

  const revise = (option: UnsafeOption): Revision => {
    const { name, holder, kind, value } = option;
    const own = ownOptions.find((each) => each.name === name && each.holder === holder);
    if (allowedOptions.includes(name) || (own && isDeepStrictEqual(own.value, value))) return { value };
    if (isPath(option) && pool.factory.isInContainer) return { value };
    if (isPath(option))
      return revisePath(option, { sharedFolders, clientIsLocal, hasSessionFolder, managesDownloads });
    if (own)
      return {
        value: own.value,
        note: `${name} in ${holder} was not used: the slot's stereotype has its own`,
      };
    if (kind === 'address')
      return {
        value: undefined,
        note: `${name} was left out, so the browser's debugger stays on loopback. se:cdp leads to it`,
      };
    const revision = reviseProgram(option, pool);
    if (revision) return revision;
    throw notSupported(
      `${quoted(name)}${holder === name ? '' : ` in ${holder}`} is refused, because it ${DANGERS[kind]}. The node's allowed-options can permit it`,
    );
  };

  const notes: string[] = [];
  let count = 0;
  const sanitized = reviseUnsafeOptions(await withProfilePaths(asked), (option) => {
    if (++count > MAX_UNSAFE_OPTIONS)
      throw notSupported(`The options name more paths and programs than the limit of ${MAX_UNSAFE_OPTIONS}`);
    const { value, note } = revise(option);
    if (note) notes.push(note);
    return value;
  });
  return withNotes(sanitized, notes);
}
