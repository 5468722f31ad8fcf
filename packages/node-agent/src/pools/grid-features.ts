import {
  admitsByLabel,
  describeBrowser,
  isForDevice,
  JSON_WIRE,
  LABELLED_ONLY,
  labelsOf,
  notesOnSelenoidOptions,
  omit,
  withNotes,
} from '@wdgrid/webdriver';
import { startWithDiagnosis } from '../client-options/diagnose-start.js';
import { type SanitizeOptions, sanitizeOptions } from '../client-options/sanitize-options.js';
import { DriverSetupError } from '../discovery/find-programs.js';
import { ADDRESS_CAPABILITIES } from '../endpoint/address-capabilities.js';
import { type EvidenceOptions, resumeObserved, startObserved } from '../evidence/start-observed.js';
import { GridSession, type GridSessionOptions } from '../grid-commands/grid-session.js';
import { isOfJsonWire, JsonWireSession } from '../json-wire/json-wire-session.js';
import type { SlotPool } from '../sessions/session-factory.js';

export interface GridFeatureOptions extends GridSessionOptions, SanitizeOptions {
  /** Whether its slots take only requests that name one of their labels. */
  readonly labelledOnly?: boolean;
  /** Without it, no page is observed. */
  readonly evidence?: EvidenceOptions;
}

/** Gives a pool what every pool of a grid has, whatever its browsers: a check of requests, an observer, and `GridSession`. */
export function withGridFeatures(pool: SlotPool, options: GridFeatureOptions): SlotPool {
  const stereotype = options.labelledOnly ? labelledOnly(pool) : pool.stereotype;
  const { hasSessionFolder = false, isInContainer = false } = pool.factory;
  const sessionOptions = { ...options, isLocal: hasSessionFolder || isInContainer };
  return {
    ...pool,
    stereotype,
    factory: {
      isSupporting: (wanted) => admitsByLabel(stereotype, wanted) && pool.factory.isSupporting(wanted),
      async create(request) {
        // A relay's endpoint may be a Selenoid, which knows them all.
        const notes = sessionOptions.isLocal
          ? notesOnSelenoidOptions(request.capabilities, isInContainer)
          : [];
        const asked = withNotes(omit(request.capabilities, ...ADDRESS_CAPABILITIES), notes);
        const capabilities = await sanitizeOptions({ ...request, capabilities: asked }, pool, options);
        // Appium has a dialect of its own, in which `id` is no CSS selector.
        const Session =
          asked[JSON_WIRE] && !isForDevice({ ...stereotype, ...asked }) ? JsonWireSession : GridSession;
        const observed = await startObserved(pool, capabilities, options.evidence, (wanted) =>
          startWithDiagnosis(pool, { ...request, capabilities: wanted }),
        );
        return new Session(observed, sessionOptions, request);
      },
      canResume: (saved) => pool.factory.canResume?.(saved) === true,
      resume(resumption, listener) {
        const resumed = pool.factory.resume?.(resumption, listener);
        if (!resumed) throw new Error(`${pool.name} cannot take a session over`);
        const Session = isOfJsonWire(resumption.saved) ? JsonWireSession : GridSession;
        return new Session(resumeObserved(resumed, resumption, options.evidence), sessionOptions, listener);
      },
    },
  };
}

/** The mark is in the stereotype, so that every gateway and every replay sees it. */
function labelledOnly({ stereotype }: SlotPool): SlotPool['stereotype'] {
  if (labelsOf(stereotype).length > 0) return { ...stereotype, [LABELLED_ONLY]: true };
  throw new DriverSetupError(
    `labelled-only is on, but ${describeBrowser(stereotype)} has no label, so it would take no request. Add one such as "acme:gpu" to its stereotype, or to stereotype-extra`,
  );
}
