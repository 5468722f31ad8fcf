// Refuses sessions that have no name, so that every one can be found in a replay.
// wdgrid gateway --plugin ./examples/wrapped-distributor.js
import { definePlugin } from 'wdgrid';

export default definePlugin({
  name: 'names-required',
  distributor: (inner) => ({
    newSession(request) {
      if (request.alternatives.every((capabilities) => capabilities['se:name']))
        return inner.newSession(request);
      throw new Error('Give the session an se:name');
    },
  }),
});
