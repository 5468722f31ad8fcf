const [page, clients] = process.argv.slice(2);
const { chromium } = await import(`${clients}/node_modules/playwright-core/index.mjs`);

const browser = await chromium.launch();
const tab = await browser.newPage();
await tab.goto(page);
console.log('text', await tab.textContent('#top'));
console.log('screenshot', (await tab.screenshot()).length > 1_000);
await browser.close();
