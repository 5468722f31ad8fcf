// A node that lives in the gateway's process, and needs no agent.
// wdgrid gateway --plugin ./examples/in-process-node.js
import { randomUUID } from 'node:crypto';
import { definePlugin } from 'wdgrid';
import { textBrowser } from './session-factory.js';

const sessions = new Map();

export default definePlugin({
  name: 'in-process-node',
  nodes: [
    {
      getStatus: () => ({
        id: 'in-process',
        capacity: { available: [{ capabilities: { browserName: 'text' }, count: 10 }] },
      }),
      isSupporting: ({ browserName }) => browserName === 'text',
      newSession({ capabilities }) {
        const session = { sessionId: randomUUID(), capabilities, execute: textBrowser() };
        sessions.set(session.sessionId, session);
        return session;
      },
      executeWebDriverCommand: (request) => sessions.get(request.path.split('/')[2]).execute(request),
      getSession: (sessionId) => sessions.get(sessionId),
      isSessionOwner: (sessionId) => sessions.has(sessionId),
      stop: (sessionId) => sessions.delete(sessionId),
    },
  ],
});
