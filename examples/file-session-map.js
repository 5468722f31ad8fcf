// Keeps a file with the running sessions, for scripts to read.
// wdgrid gateway --plugin ./examples/file-session-map.js --set session-file.path=sessions.json
import { renameSync, writeFileSync } from 'node:fs';
import { definePlugin } from 'wdgrid';

export default definePlugin(({ config }) => {
  const path = config.get('session-file', 'path') ?? 'sessions.json';
  const sessions = new Map();
  const save = () => {
    writeFileSync(`${path}.new`, JSON.stringify([...sessions.values()]));
    renameSync(`${path}.new`, path);
  };

  return {
    name: 'session-file',
    sessionMap: (inner) => ({
      async add(session) {
        await inner.add(session);
        sessions.set(session.sessionId, session);
        save();
      },
      async remove(sessionId) {
        await inner.remove(sessionId);
        if (sessions.delete(sessionId)) save();
      },
    }),
  };
});
