import { type Capabilities, type EvidenceLevel, gridOptions, withNotes } from '@wdgrid/webdriver';
import { BidiObserver } from '../observers/bidi/bidi-observer.js';
import { CdpObserver } from '../observers/cdp/cdp-observer.js';
import type { PageObserver, Report } from '../observers/page-observer.js';
import { BidiScreencast } from '../screen/bidi-screencast.js';
import { CdpScreencast } from '../screen/cdp-screencast.js';
import type { ScreencastOptions } from '../screen/screencast.js';
import { SessionScreen } from '../screen/session-screen.js';
import { type VideoOptions, videoWanted } from '../screen/video-choice.js';
import { VideoRecorder } from '../screen/video-recorder.js';
import type { ProxiedSession } from '../sessions/endpoint-session.js';
import type { SlotPool } from '../sessions/session-factory.js';
import { type Resumption, type Saved, savedPart } from '../take-over/saved.js';
import { socketTargets } from '../websockets/socket-targets.js';
import type { EvidenceOutbox } from './evidence-outbox.js';
import { isPromptBehavior, withBidi, withoutBidi } from './hidden-bidi.js';
import { SessionEvidence } from './session-evidence.js';

const DEFAULT_FRAME_RATE = 10;
const NO_VIDEO =
  'No video is recorded, because the grid keeps no evidence. Its operator can raise evidence-max-level, if traces are on';

export interface EvidenceOptions extends VideoOptions {
  readonly outbox: EvidenceOutbox;
  /** The bundle of `page-script/`. */
  readonly pageScript: string;
}

export interface ObservedSession {
  readonly session: ProxiedSession;
  /** Absent if the level is `off`, or the browser offers no way in. */
  readonly evidence?: SessionEvidence | undefined;
  readonly screen: SessionScreen;
  /** What `resumeObserved` needs. */
  readonly plan: Saved;
}

/** How a session is observed. It is decided once, at its start. */
interface Plan {
  readonly level: EvidenceLevel;
  readonly video: { readonly failuresOnly: boolean } | undefined;
  /** Present if the session has BiDi only to be observed: what its client asked to be done with dialogs. */
  readonly hiddenBidi: { readonly promptBehavior: unknown } | undefined;
}

const PLAN = savedPart<Plan>('observation');

/** Starts a session with what its observer and its video need, and attaches those. */
export async function startObserved(
  pool: SlotPool,
  asked: Capabilities,
  options: EvidenceOptions | undefined,
  start: (capabilities: Capabilities) => Promise<ProxiedSession>,
): Promise<ObservedSession> {
  const wanted = gridOptions(asked).evidence;
  const level = options?.outbox.levelFor(wanted) ?? 'off';
  const merged = { ...pool.stereotype, ...asked };
  const { isWanted, failuresOnly } = videoWanted(merged, options ?? {});
  const records = isWanted && options !== undefined && options.outbox.levelFor('failures') !== 'off';
  const capabilities = withNotes(asked, [
    ...(wanted && wanted !== level ? [noteOn(wanted, level)] : []),
    ...(isWanted && !records ? [NO_VIDEO] : []),
  ]);

  const { webSocketUrl, unhandledPromptBehavior } = merged;
  const needsBidi =
    (level !== 'off' || records) &&
    pool.family === 'firefox' &&
    webSocketUrl !== true &&
    isPromptBehavior(unhandledPromptBehavior);
  const started = await start(needsBidi ? withBidi(capabilities) : capabilities);
  const plan = {
    level,
    video: records ? { failuresOnly } : undefined,
    hiddenBidi: needsBidi ? { promptBehavior: unhandledPromptBehavior } : undefined,
  };
  return observe(started, plan, options);
}

/** Attaches to a session that is taken over as its first process did. */
export function resumeObserved(
  session: ProxiedSession,
  resumption: Resumption,
  options: EvidenceOptions | undefined,
): ObservedSession {
  const plan = PLAN.in(resumption.saved) ?? { level: 'off', video: undefined, hiddenBidi: undefined };
  return observe(session, plan, options, resumption);
}

function observe(
  session: ProxiedSession,
  plan: Plan,
  options: EvidenceOptions | undefined,
  resumption?: Resumption,
): ObservedSession {
  const { level, video, hiddenBidi } = plan;
  const [sessionId, way] = [session.id, wayInto(session, !hiddenBidi, resumption)];
  const recorder =
    video &&
    options &&
    new VideoRecorder({ ...video, sessionId, resumption, post: (batch) => options.outbox.post(batch) });
  return {
    session: hiddenBidi ? withoutBidi(session, hiddenBidi.promptBehavior) : session,
    evidence:
      options && way && level !== 'off'
        ? new SessionEvidence({
            ...options,
            sessionId,
            resumption,
            looksAtActions: level === 'all',
            observe: way.observe,
          })
        : undefined,
    screen: new SessionScreen({
      frameRate: options?.videoFrameRate ?? DEFAULT_FRAME_RATE,
      recorder,
      resumption,
      open: way?.cast,
    }),
    plan: PLAN.of(plan),
  };
}

const noteOn = (wanted: EvidenceLevel, level: EvidenceLevel) =>
  `wdgrid:options.evidence is ${level} and not ${wanted}, because the grid allows no more. Its operator can raise evidence-max-level, if traces are on`;

/** CDP comes first, since a connection to it shares nothing with the client's. */
function wayInto(
  { capabilities, driver, proxyFor }: ProxiedSession,
  isShared: boolean,
  resumption: Resumption | undefined,
) {
  const since = resumption ? Date.now() - resumption.gapMs : 0;
  if (driver && proxyFor?.(driver)) return undefined;
  const { cdp, bidi } = socketTargets(capabilities, driver, { enableBidi: true, enableCdp: true });
  if (cdp && capabilities.browserName !== 'firefox')
    return {
      observe: (report: Report): PageObserver => new CdpObserver(cdp(), report, since),
      cast: (options: ScreencastOptions) => new CdpScreencast(cdp(), options),
    };
  return (
    bidi && {
      observe: (report: Report): PageObserver => new BidiObserver(bidi(), report, isShared),
      cast: (options: ScreencastOptions) => new BidiScreencast(bidi(), options),
    }
  );
}
