import { type Metadata, ServerInterceptingCall, type ServerInterceptor, status } from '@grpc/grpc-js';
import { type Caller, OPERATOR } from '@wdgrid/engine';
import { SECRET_HEADER } from '@wdgrid/proto';
import { GridServiceService } from '@wdgrid/proto/grpc';
import { FOR_OPERATOR, TEAM_ATTRIBUTE } from '../callers.js';
import type { PeerWarnings } from './peer-warnings.js';

export interface GrpcAccess {
  /** Takes the value of an Authorization header. Nothing for a stranger. */
  identify(authorization: string | undefined): Caller | undefined;
  readonly hasTeams: boolean;
  isSecret(given: string | undefined): boolean;
}

/** Refuses a call by its metadata, before any of its messages is read. Health is open, and so is reflection in a grid without teams. */
export function checkCredentials(access: GrpcAccess, warnings: PeerWarnings): ServerInterceptor {
  const refusalOf = (path: string, metadata: Metadata) => {
    const [authorization, secret] = ['authorization', SECRET_HEADER].map((name) =>
      metadata.get(name)[0]?.toString(),
    );
    const badSecret = () =>
      !access.isSecret(secret) &&
      (secret === undefined ? 'it has no registration-secret' : 'its registration-secret is wrong');
    if (path.startsWith(access.hasTeams ? '/grpc.health.' : '/grpc.')) return undefined;
    if (path.startsWith('/wdgrid.v1.AgentService/'))
      return { code: status.UNAUTHENTICATED, details: badSecret(), isAgent: true };
    const caller = access.identify(authorization);
    if (caller === undefined)
      return {
        code: status.UNAUTHENTICATED,
        details: authorization ? 'The credentials are wrong' : 'Credentials are needed',
      };
    // In place of whatever the client has sent under this name.
    metadata.set(TEAM_ATTRIBUTE, caller ?? '');
    return {
      code: status.PERMISSION_DENIED,
      details:
        path === GridServiceService.drainNode.path && (caller === OPERATOR ? badSecret() : FOR_OPERATOR),
    };
  };

  return ({ path }, call) =>
    new ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          onReceiveMetadata(metadata, next) {
            const { code, details, isAgent } = refusalOf(path, metadata) ?? {};
            if (!code || !details) return next(metadata);
            if (isAgent) warnings.warn(call.getPeer().replace(/:\d+$/, ''), `Refused an agent: ${details}`);
            call.sendStatus({ code, details });
          },
        }),
    });
}

/** Of a call to the API that has passed that check. */
export function callerOfCall({ metadata }: { readonly metadata: Metadata }): Caller {
  const [team] = metadata.get(TEAM_ATTRIBUTE);
  if (typeof team !== 'string') throw new Error('The call has no caller');
  return team || OPERATOR;
}
