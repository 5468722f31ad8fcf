/** Where a VNC server that has no WebSocket is, as `HOST:PORT`. */
export const RAW_VNC = 'wdgrid:vncAddress';

/** Drivers echo capabilities that they do not know, so a client that sent these could aim the node at any address. */
export const ADDRESS_CAPABILITIES = [
  'se:cdp',
  'se:cdpVersion',
  'se:forwardCdp',
  'se:gridWebSocketUrl',
  'se:vnc',
  'se:vncLocalAddress',
  'se:vncEnabled',
  'se:noVncPort',
  RAW_VNC,
];
