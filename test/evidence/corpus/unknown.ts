// The page holds no trace of these reasons, so any other answer is a guess.
import { By, until } from 'selenium-webdriver';
import {
  adFrame,
  analyticsException,
  deprecations,
  failingPoll,
  missingImages,
  oldConsoleError,
  optional401,
  refusedTracker,
} from './noise.js';
import { DASHBOARD, json, ORDERS, ordersPage, PRODUCT, page, reply } from './parts.js';
import { click, inVain, located, NOT_FOUND, ready, screenshot, TIMED_OUT } from './steps.js';

export const UNKNOWN = [
  {
    name: 'a feature flag is off on the server',
    routes: { '/dashboard': DASHBOARD },
    async run(driver, site) {
      await driver.get(site.url('/dashboard'));
      await located(driver, '[data-testid="loyalty-points"]');
    },
    throws: TIMED_OUT,
    kind: 'unknown',
    mentions: [],
  },
  {
    name: "the account lacks the administrator's role",
    noisy: [missingImages, refusedTracker, analyticsException, deprecations],
    routes: { '/dashboard': DASHBOARD },
    async run(driver, site) {
      await driver.get(site.url('/dashboard'));
      await driver.findElement(By.linkText('Manage users')).click();
    },
    teardown: [screenshot],
    throws: NOT_FOUND,
    kind: 'unknown',
    mentions: [],
  },
  {
    name: 'the button has no handler',
    noisy: [failingPoll, oldConsoleError, adFrame, refusedTracker],
    routes: { '/products/kettle': page('Kettle', PRODUCT) },
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      await click(driver, '#add-to-cart');
      await located(driver, '.snackbar');
    },
    throws: TIMED_OUT,
    kind: 'unknown',
    mentions: [],
  },
  {
    name: 'a link downloads a file, and the test expects a page',
    routes: {
      '/vault': page('Vault', '<input type="password"><a id="export" href="/export">Export</a>'),
      '/export': reply(200, 'a,b', { 'content-disposition': 'attachment' }),
    },
    async run(driver, site) {
      await driver.get(site.url('/vault'));
      await click(driver, '#export');
      await located(driver, '.preview');
    },
    throws: TIMED_OUT,
    kind: 'unknown',
    mentions: [],
  },
  {
    name: 'the test data was never seeded',
    noisy: [optional401, deprecations],
    routes: { '/orders': ordersPage(), '/api/orders': json(ORDERS) },
    async run(driver, site) {
      await driver.get(site.url('/orders'));
      await ready(driver, '.order-row');
      await inVain(driver, until.elementLocated(By.xpath("//td[contains(., 'Refunded')]")));
    },
    throws: TIMED_OUT,
    kind: 'unknown',
    mentions: [],
  },
];
