// Sends each session to the node that has the most room left, in sessions.
// wdgrid gateway --plugin ./examples/least-loaded-selector.js
import { definePlugin } from 'wdgrid';

const room = ({ node, load }) => node.maxSessions * (1 - load);

export default definePlugin({ name: 'least-loaded', slotSelector: (a, b) => room(b) - room(a) });
