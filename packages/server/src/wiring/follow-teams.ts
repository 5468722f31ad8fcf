import { stat } from 'node:fs/promises';
import { readTeams, type TeamSettings } from '@wdgrid/config';
import type { Grid } from '@wdgrid/gateway';
import { systemClock, within } from '@wdgrid/proto';
import { messageOf } from '@wdgrid/webdriver';
import type { Access } from '../guards/access.js';
import type { Resources, Setup } from '../service.js';

const CHECK_EVERY_MS = 500;
const RECORD_LIMIT_MS = 10_000;

/** Puts the teams' limits into the log, and takes the teams anew whenever a file that they come from has changed. */
export async function followTeams(
  { config, logger }: Setup,
  access: Access,
  grid: Grid,
  resources: Resources,
): Promise<void> {
  const record = (teams: readonly TeamSettings[]) =>
    within(
      systemClock,
      RECORD_LIMIT_MS,
      grid.operations.setTeams(
        teams.map(({ name, maxSessions, maxQueued, weight }) => ({ name, maxSessions, maxQueued, weight })),
      ),
    );
  const filesOf = ({ teams }: typeof config) => [
    ...config.files,
    ...teams.flatMap(({ tokenFile }) => tokenFile ?? []),
  ];
  await record(access.teams);

  let files = filesOf(config);
  // The first check reads them again, in case they have changed since the start.
  let [applied, last, isClosed, timer] = [
    '',
    await stampOf(files),
    false,
    undefined as NodeJS.Timeout | undefined,
  ];
  const reload = async () => {
    const latest = await config.reload();
    files = filesOf(latest);
    // The operator's credentials are those of the start.
    const teams = await readTeams({ ...config, teams: latest.teams });
    if (isClosed || JSON.stringify(teams) === JSON.stringify(access.teams)) return;
    await record(teams);
    access.setTeams(teams);
    logger.info(`The teams were read again: there are ${teams.length}`);
  };
  const check = async () => {
    const stamp = await stampOf(files);
    // A file that is being written is not read until it has come to rest.
    if (stamp === last && stamp !== applied) {
      applied = stamp;
      await reload().catch((error: unknown) =>
        logger.error(`The teams stay as they were. ${messageOf(error)}`),
      );
    }
    last = stamp;
    if (!isClosed) timer = setTimeout(check, CHECK_EVERY_MS).unref();
  };
  if (!access.hasTeams) applied = last;
  if (files.length > 0) timer = setTimeout(check, CHECK_EVERY_MS).unref();
  resources.add(() => {
    isClosed = true;
    clearTimeout(timer);
  });
}

/** It changes when any of the files does, or is replaced. */
async function stampOf(files: readonly string[]): Promise<string> {
  const stats = await Promise.all(files.map((file) => stat(file).catch(() => undefined)));
  return stats.map((file) => `${file?.ino} ${file?.ctimeMs} ${file?.size}`).join();
}
