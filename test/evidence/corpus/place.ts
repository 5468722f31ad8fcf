import { By, until } from 'selenium-webdriver';
import {
  adFrame,
  analyticsException,
  failingPoll,
  missingImages,
  oldConsoleError,
  optional401,
  refusedTracker,
} from './noise.js';
import { ADDRESS, bare, CARD_FRAME, checkoutPage, held, LOGIN_PAGE, page, redirect, reply } from './parts.js';
import {
  click,
  currentUrl,
  deleteCookies,
  find,
  goBlank,
  inVain,
  located,
  NOT_FOUND,
  openWindow,
  patiently,
  ready,
  screenshot,
  signIn,
  TIMED_OUT,
  type,
  WAIT,
} from './steps.js';

const CHECKOUT = { '/checkout': checkoutPage('{{other}}/pay/card'), '/pay/card': CARD_FRAME };

export const PLACE = [
  {
    name: 'the session cookie is missing, so the server asks to sign in',
    noisy: [optional401, refusedTracker],
    routes: { '/orders': redirect('/login?next=/orders'), '/login': LOGIN_PAGE },
    async run(driver, site) {
      await driver.get(site.url('/orders'));
      await located(driver, 'table#orders');
    },
    teardown: [screenshot, currentUrl],
    throws: TIMED_OUT,
    kind: 'redirected',
    mentions: [/\/login/, /\/orders/],
  },
  {
    name: 'a script sends new visitors to choose a country',
    routes: {
      '/offers': page(
        'Offers',
        '<div id="root"></div>',
        `if (!localStorage.country) location.replace('/choose-country');`,
      ),
      '/choose-country': page(
        'Where do you live?',
        '<button>Ireland</button><button>Norway</button>',
        `track('country-view');`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/offers'));
      await site.untilTracked('country-view');
      await located(driver, '.offer-card');
    },
    throws: TIMED_OUT,
    kind: 'redirected',
    mentions: [/\/choose-country/],
  },
  {
    name: 'the invoice opens in a new tab',
    noisy: [analyticsException, missingImages],
    routes: {
      '/orders/1042': page(
        'Order 1042',
        '<p>Shipped</p><a href="/invoices/1042" target="_blank">View invoice</a>',
      ),
      '/invoices/1042': bare(
        'Invoice 1042',
        '<p>Due: <b id="amount-due">64.50</b></p>',
        `track('invoice-view');`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/orders/1042'));
      await driver.findElement(By.linkText('View invoice')).click();
      await site.untilTracked('invoice-view');
      await located(driver, '#amount-due');
    },
    throws: TIMED_OUT,
    kind: 'wrong-window',
    mentions: [/\/invoices\/1042|Invoice 1042/],
  },
  {
    name: "the card field is in the provider's iframe",
    noisy: [adFrame, failingPoll],
    routes: CHECKOUT,
    async run(driver, site) {
      await driver.manage().setTimeouts({ implicit: WAIT });
      await driver.get(site.url('/checkout'));
      await driver.findElement(By.name('cardnumber')).sendKeys('4242424242424242');
    },
    teardown: [screenshot],
    throws: NOT_FOUND,
    kind: 'wrong-frame',
    mentions: [/payment|\/pay\/card/i],
  },
  {
    name: 'the test never leaves the iframe',
    routes: CHECKOUT,
    async run(driver, site) {
      await driver.get(site.url('/checkout'));
      await driver.switchTo().frame(await find(driver, '#payment-frame'));
      await type(driver, '#card-number', '4242424242424242');
      await click(driver, '#place-order');
    },
    teardown: [deleteCookies, goBlank],
    throws: NOT_FOUND,
    kind: 'wrong-frame',
    mentions: [/place-order/, /top|main|parent|outer|outside/i],
  },
  {
    name: 'the second frame is asked for, and there is one',
    routes: CHECKOUT,
    async run(driver, site) {
      await driver.get(site.url('/checkout'));
      await driver.switchTo().frame(1);
    },
    throws: /^NoSuchFrameError/,
    kind: 'wrong-frame',
    mentions: [/frame/i],
  },
  {
    name: 'the consent pop-up closes itself, and the test stays in it',
    routes: {
      '/connect': page(
        'Connect your bank',
        '<button id="connect">Connect</button><p id="state">Not connected</p>',
        `on('#connect', 'click', () => open('/oauth/consent', 'consent', 'width=500,height=400'));
        addEventListener('message', () => { $('#state').textContent = 'Connected'; });`,
      ),
      '/oauth/consent': bare(
        'Allow access',
        '<p>Shop wants to read your balance.</p><button id="allow">Allow</button>',
        `on('#allow', 'click', async () => { await fetch('/oauth/grant'); opener.postMessage('granted'); close(); });`,
      ),
      '/oauth/grant': held(reply(204)),
    },
    async run(driver, site) {
      await driver.get(site.url('/connect'));
      const [, popUp] = await openWindow(driver, '#connect');
      await driver.switchTo().window(popUp);
      await (await ready(driver, '#allow')).click();
      site.release();
      await patiently(driver, async () => (await driver.getAllWindowHandles()).length === 1);
      await find(driver, '#state').getText();
    },
    teardown: [screenshot],
    throws: /^NoSuchWindowError/,
    kind: 'window-closed',
    mentions: [/\/oauth\/consent|Allow access/],
  },
  {
    name: 'deleting now asks for confirmation',
    noisy: [oldConsoleError, refusedTracker],
    routes: {
      '/addresses': page(
        'Addresses',
        '<ul id="list"><li>12 Mill Lane <button class="remove">Remove</button></li></ul>',
        `on('.remove', 'click', () => { if (confirm('Remove this address for good?')) $('#list').innerHTML = '<li class="empty">None</li>'; });`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/addresses'));
      await click(driver, '.remove');
      await find(driver, '#list .empty');
    },
    teardown: [screenshot],
    throws: /^UnexpectedAlertOpenError/,
    kind: 'dialog-open',
    mentions: [/Remove this address for good/],
  },
  {
    name: 'the confirmation is a part of the page, not an alert',
    routes: {
      '/account/address': page(
        'Address',
        `${ADDRESS}<button id="discard">Discard changes</button>
        <div id="confirm" class="modal d-none" role="dialog"><p>Discard your changes?</p><button>Yes</button><button>No</button></div>`,
        `on('#discard', 'click', () => $('#confirm').classList.remove('d-none'));`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/account/address'));
      await click(driver, '#discard');
      await inVain(driver, until.alertIsPresent());
    },
    throws: TIMED_OUT,
    kind: 'no-dialog',
    mentions: [/alert|dialog/i],
  },
  {
    name: 'the step that opens the page was left out',
    run: signIn,
    throws: NOT_FOUND,
    kind: 'blank-page',
    mentions: [/blank|data:,|navigat|never|no page/i],
  },
];
