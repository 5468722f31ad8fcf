const [grid, page, clients] = process.argv.slice(2);
const { remote } = await import(`${clients}/node_modules/webdriverio/build/node.js`);

const { hostname, port, pathname, username, password } = new URL(grid);
const browser = await remote({
  protocol: 'http',
  hostname,
  port: Number(port),
  path: pathname,
  // Its `user` and `key` go with New Session only.
  headers: { authorization: `Basic ${btoa(`${username}:${password}`)}` },
  logLevel: 'silent',
  capabilities: { browserName: 'chrome' },
});
await browser.url(page);
console.log('text', await browser.$('#top').getText());
console.log('bidi', browser.isBidi && (await browser.browsingContextGetTree({})).contexts[0].url === page);
await browser.deleteSession();
