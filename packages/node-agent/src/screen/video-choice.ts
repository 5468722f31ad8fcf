import { type Capabilities, gridOptions, isTrue, selenoidOptionsOf } from '@wdgrid/webdriver';

/** A node's defaults. */
export interface VideoOptions {
  readonly recordVideo?: boolean;
  readonly retainVideoOnFailure?: boolean;
  readonly videoFrameRate?: number;
}

/** A session that has turned its evidence off is recorded only if it asks for that. */
export function videoWanted(capabilities: Capabilities, node: VideoOptions) {
  const record = capabilities['se:recordVideo'] ?? selenoidOptionsOf(capabilities).enableVideo ?? null;
  const retain = capabilities['se:retainOnFailure'] ?? null;
  const byDefault = node.recordVideo === true && gridOptions(capabilities).evidence !== 'off';
  return {
    isWanted: record === null ? byDefault : isTrue(record),
    failuresOnly: retain === null ? node.retainVideoOnFailure === true : isTrue(retain),
  };
}
