import {
  BROWSER_OPTIONS,
  isForDevice,
  isVendorOption,
  labelsOf,
  messageOf,
  notSupported,
  omit,
  WebDriverError,
} from '@wdgrid/webdriver';
import { NodeFault } from '../launchers/launcher.js';
import {
  type ActiveSession,
  type CreateSessionRequest,
  FAILS_WITHOUT_OPTIONS,
  type SlotPool,
} from '../sessions/session-factory.js';

/**
 * Starts a session. A driver says "the browser did not start" both of a broken node and of an option that crashes the
 * browser, so after such a failure this finds out whether the browser starts without the client's options.
 */
export async function startWithDiagnosis(
  pool: SlotPool,
  request: CreateSessionRequest,
): Promise<ActiveSession> {
  const { factory } = pool;
  const isUnexplained = (error: unknown) =>
    !(error instanceof WebDriverError || error instanceof NodeFault) && !request.signal.aborted;
  const optionKeys = optionKeysIn(request, pool);
  try {
    return await factory.create(request);
  } catch (error) {
    if (!isUnexplained(error) || optionKeys.length === 0) throw error;
    try {
      const capabilities = omit(request.capabilities, ...optionKeys, 'wdgrid:notes');
      await (await factory.create({ ...request, capabilities })).stop();
    } catch (plainError) {
      // A relay's endpoint may have failed over something else that the client sent.
      const isNodesFault = isUnexplained(plainError) && factory.hasSessionFolder;
      throw isNodesFault ? new Error(`${FAILS_WITHOUT_OPTIONS}. ${messageOf(error)}`) : error;
    }
  }
  // On a busy machine a start fails now and then by chance, for which the client must not get an error.
  return factory.create(request).catch((error: unknown) => {
    if (!isUnexplained(error)) throw error;
    throw notSupported(
      `The browser does not start with the request's options, and does without them. Check ${optionKeys.join(' and ')}. ${messageOf(error)}`,
    );
  });
}

/** A device is too slow to start three times. Of what goes to a relay, other options may be its credentials. */
function optionKeysIn({ capabilities }: CreateSessionRequest, { factory, stereotype }: SlotPool): string[] {
  const keys = Object.keys(capabilities);
  if (!factory.hasSessionFolder)
    return isForDevice(stereotype) ? [] : keys.filter((key) => BROWSER_OPTIONS.test(key));
  const labels = labelsOf(stereotype);
  return keys.filter((key) => isVendorOption(key) && !labels.includes(key));
}
