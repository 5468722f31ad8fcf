import { brokenInvariants, decodeSnapshot, encodeSnapshot, LogError } from '@wdgrid/engine';
import type { History } from '../history.js';
import { stateBefore, walk } from '../walk-log.js';

const MAX_PROBLEMS = 100;

export interface CheckReport {
  records: number;
  refused: number;
  snapshots: number;
  traces: number;
  /** Traces that were dropped or are damaged. The log is whole without them. */
  lostTraces: number;
  readonly problems: string[];
}

/** Verifies every record's checksum, the invariants, and that each snapshot is what the events before it give. */
export async function checkHistory(history: History): Promise<CheckReport> {
  const report: CheckReport = {
    records: 0,
    refused: 0,
    snapshots: 0,
    traces: 0,
    lostTraces: 0,
    problems: [],
  };
  try {
    await checkLog(history, report);
    for await (const trace of history.traces.read({})) {
      if (trace.kind === 'gap') report.lostTraces += trace.dropped;
      else report.traces++;
    }
  } catch (error) {
    if (!(error instanceof LogError)) throw error;
    report.problems.push(error.message);
  }
  return report;
}

async function checkLog(history: History, report: CheckReport): Promise<void> {
  const { problems } = report;
  const { snapshots } = await history.extent();
  const state = await stateBefore(history);
  // A team's view of the log has too little of the others to give the snapshots byte for byte.
  let isWhole = true;
  const checkInvariants = () =>
    problems.push(...brokenInvariants(state).map((broken) => `After offset ${state.offset - 1}: ${broken}`));

  for (const end of [...snapshots.filter((offset) => offset >= state.offset), Number.POSITIVE_INFINITY]) {
    // A check costs as much as the grid is large, so a large grid gets one less often.
    const every = Math.ceil([...state.sessions.live(), ...state.nodes.live()].length / 20) || 1;
    await walk(history, state, {
      until: { offset: end - 1 },
      onStep({ offset, event, refusal }) {
        report.records++;
        if (event?.body?.$case === 'withheld') isWhole = false;
        if (!event) problems.push(`The record at offset ${offset} is no event`);
        if (refusal) report.refused++;
        else if (offset % every === 0) checkInvariants();
        return problems.length >= MAX_PROBLEMS;
      },
    });
    if (problems.length >= MAX_PROBLEMS) return;
    if (end === Number.POSITIVE_INFINITY) break;

    const stored = await history.snapshot(end);
    report.snapshots++;
    if (!stored) problems.push(`The snapshot at offset ${end} is damaged`);
    else if (isWhole && encodeSnapshot(decodeSnapshot(stored)).payload !== encodeSnapshot(state).payload) {
      problems.push(`The snapshot at offset ${end} is not what the events before it give`);
    }
  }
  if (problems.length === 0) checkInvariants();
}
