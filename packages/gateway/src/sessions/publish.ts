import type { HttpRequest } from '@wdgrid/http';
import type { Capabilities } from '@wdgrid/webdriver';

/** Completes the addresses of a new session's WebSockets. `remoteUrl` is where the client says that the grid is. */
export type Publish = (
  request: HttpRequest,
  sessionId: string,
  capabilities: Capabilities,
  remoteUrl?: unknown,
) => Capabilities;
