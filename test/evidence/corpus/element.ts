import { By, until } from 'selenium-webdriver';
import {
  adFrame,
  analyticsException,
  deprecations,
  failingPoll,
  heatmapException,
  missingImages,
  oldConsoleError,
  optional401,
  refusedTracker,
} from './noise.js';
import { ADD_TO_CART, ADDRESS, json, ORDER_TABLE, ORDERS, PRODUCT, page } from './parts.js';
import {
  click,
  deleteCookies,
  find,
  goBlank,
  inVain,
  pageSource,
  patiently,
  ready,
  screenshot,
  TIMED_OUT,
  type,
} from './steps.js';

const INTERCEPTED = /^ElementClickInterceptedError/;
const NOT_INTERACTABLE = /^ElementNotInteractableError/;
const STALE = /^StaleElementReferenceError/;

const REGISTER = {
  '/register': page(
    'Create an account',
    `<form action="/welcome"><label>Email <input id="email" type="email"></label>
    <label><input id="terms" type="checkbox"> I accept the terms</label><button id="create-account" disabled>Create</button></form>`,
    `on('#terms', 'change', ({ target }) => { $('#create-account').disabled = !target.checked; });`,
  ),
};

export const ELEMENT = [
  {
    name: 'a consent dialog lies over the page',
    noisy: [refusedTracker, analyticsException, missingImages],
    routes: {
      '/products/kettle': page(
        'Kettle',
        `${PRODUCT}<div id="consent-backdrop" class="backdrop"></div>
        <div class="modal" role="dialog"><p>We use cookies.</p><button>Accept all</button></div>`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      await click(driver, '#add-to-cart');
    },
    teardown: [screenshot],
    throws: INTERCEPTED,
    kind: 'element-covered',
    mentions: [/consent-backdrop/],
  },
  {
    name: 'a sticky bar covers the button that was scrolled to',
    routes: {
      '/products': page(
        'Products',
        `<div id="promo-bar" style="position: fixed; inset: 0 0 auto; height: 70px; background: gold">Free delivery</div>
        <div style="height: 1500px">Our range</div>${PRODUCT}<div style="height: 1500px">Reviews</div>`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/products'));
      const button = await find(driver, '#add-to-cart');
      await driver.executeScript('arguments[0].scrollIntoView(true)', button);
      await button.click();
    },
    teardown: [deleteCookies, goBlank],
    throws: INTERCEPTED,
    kind: 'element-covered',
    mentions: [/promo-bar/],
  },
  {
    name: 'the field is in a collapsed section',
    noisy: [failingPoll, oldConsoleError],
    routes: {
      '/delivery': page(
        'Delivery',
        `${ADDRESS}<button aria-expanded="false" aria-controls="gift-options">Is it a gift?</button>
        <section id="gift-options" class="collapse"><div><label>Message <textarea id="greeting"></textarea></label></div></section>`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/delivery'));
      await inVain(driver, until.elementIsVisible(await find(driver, '#greeting')));
    },
    throws: TIMED_OUT,
    kind: 'element-hidden',
    mentions: [/gift-options/],
  },
  {
    name: "the first match is the mobile menu's hidden copy",
    routes: {
      '/account': page(
        'Account',
        `<nav id="mobile-menu" class="d-none"><a class="sign-out" href="/logout">Sign out</a></nav>
        <p>Member since 2021</p><div class="toolbar"><a class="sign-out" href="/logout">Sign out</a></div>`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/account'));
      await click(driver, 'a.sign-out');
    },
    throws: NOT_INTERACTABLE,
    kind: 'element-hidden',
    mentions: [/mobile-menu/, /visible|second|another|other|2/i],
  },
  {
    name: 'the button stays disabled until the terms are accepted',
    routes: REGISTER,
    async run(driver, site) {
      await driver.get(site.url('/register'));
      await type(driver, '#email', 'qa@example.test');
      await inVain(driver, until.elementIsEnabled(await find(driver, '#create-account')));
    },
    teardown: [screenshot, pageSource],
    throws: TIMED_OUT,
    kind: 'element-disabled',
    mentions: [/create-account/, /disabled/i],
  },
  {
    name: 'a click on a disabled button does nothing',
    noisy: [optional401, deprecations, adFrame],
    routes: REGISTER,
    async run(driver, site) {
      await driver.get(site.url('/register'));
      await type(driver, '#email', 'qa@example.test');
      await click(driver, '#create-account');
      await inVain(driver, until.urlContains('/welcome'));
    },
    throws: TIMED_OUT,
    kind: 'element-disabled',
    mentions: [/create-account/, /disabled/i],
  },
  {
    name: "a date picker's field is read-only",
    routes: {
      '/delivery': page(
        'Delivery',
        `${ADDRESS}<label>Day <input id="delivery-date" value="2030-01-07" readonly></label><button>Calendar</button>`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/delivery'));
      await find(driver, '#delivery-date').clear();
    },
    throws: /^InvalidElementStateError/,
    kind: 'element-not-editable',
    mentions: [/delivery-date/, /read-?only/i],
  },
  {
    name: 'keys are sent to the wrapper of a field',
    routes: {
      '/products': page(
        'Products',
        `<div class="text-field" data-testid="search"><span>Search</span><input name="q"></div>${PRODUCT}`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/products'));
      await type(driver, '[data-testid="search"]', 'toaster');
    },
    throws: NOT_INTERACTABLE,
    kind: 'element-not-editable',
    mentions: [/div/, /input/],
  },
  {
    name: 'sorting renders the rows anew',
    noisy: [heatmapException, missingImages],
    routes: {
      '/orders': page(
        'Orders',
        `<button id="sort">Newest first</button>${ORDER_TABLE}`,
        `api('/api/orders').then((orders) => {
          $('tbody').innerHTML = rowsOf(orders);
          on('#sort', 'click', () => { $('tbody').innerHTML = rowsOf(orders.reverse()); });
        });`,
      ),
      '/api/orders': json(ORDERS),
    },
    async run(driver, site) {
      await driver.get(site.url('/orders'));
      const row = await ready(driver, '.order-row');
      await click(driver, '#sort');
      await row.getText();
    },
    throws: STALE,
    kind: 'element-replaced',
    mentions: [/order-row/],
  },
  {
    name: 'a loop over links follows the first, and then reads the second',
    routes: {
      '/help': page(
        'Help',
        '<ul class="topics"><li><a href="/help/returns">Returns</a></li><li><a href="/help/delivery">Delivery</a></li></ul>',
      ),
      '/help/returns': page('Returns', '<p>Send it back within 30 days.</p>'),
    },
    async run(driver, site) {
      await driver.get(site.url('/help'));
      for (const link of await driver.findElements(By.css('.topics a'))) {
        const topic = await link.getText();
        await link.click();
        await patiently(driver, until.titleContains(topic));
      }
    },
    teardown: [screenshot],
    throws: STALE,
    kind: 'page-changed',
    mentions: [/\/help\/returns/],
  },
  {
    name: 'typing adds to the quantity that was already there',
    noisy: [refusedTracker, deprecations],
    routes: { '/products/kettle': page('Kettle', PRODUCT, ADD_TO_CART) },
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      await type(driver, '#quantity', '3');
      await click(driver, '#add-to-cart');
      await inVain(driver, until.elementTextIs(await find(driver, '#cart-count'), '3'));
    },
    throws: TIMED_OUT,
    kind: 'unexpected-value',
    mentions: [/cart-count/, /\b(?:13|31)\b|\*\*\*/],
  },
  {
    name: "the page's title was changed",
    routes: {
      '/cart': page('Your basket', '<ul><li>Steel kettle, 39.00</li></ul><a href="/checkout">Check out</a>'),
    },
    async run(driver, site) {
      await driver.get(site.url('/cart'));
      await inVain(driver, until.titleIs('Cart | Shop'));
    },
    teardown: [deleteCookies],
    throws: TIMED_OUT,
    kind: 'unexpected-value',
    mentions: [/Your basket/],
  },
];
