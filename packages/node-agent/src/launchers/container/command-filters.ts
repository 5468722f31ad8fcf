import type { Filter } from '@wdgrid/http';
import { WebDriverError } from '@wdgrid/webdriver';

/** ChromeDriver takes an upload itself, but only at the path that clients had before Selenium 4. */
export const withOldUploadPath: Filter = (next) => (request) =>
  next(
    request.path.endsWith('/se/file')
      ? request.copy({ uri: request.path.replace(/se\/file$/, 'file') })
      : request,
  );

const deathError = (cause: string) =>
  new WebDriverError('invalid session id', `The session has ended: ${cause}`);

/** A command meets a dead container before the engine's event has come. `causeOfDeath` is asked after each that gets no reply. */
export const explainingDeath =
  (causeOfDeath: () => Promise<string | undefined>): Filter =>
  (next) =>
  async (request) => {
    try {
      return await next(request);
    } catch (error) {
      const cause = request.signal.aborted ? undefined : await causeOfDeath();
      throw cause ? deathError(cause) : error;
    }
  };

/** Holds commands back until a check has found no cause of death. */
export const afterCheck =
  (checked: Promise<string | undefined>): Filter =>
  (next) =>
  async (request) => {
    const cause = await checked;
    if (cause) throw deathError(cause);
    return next(request);
  };
