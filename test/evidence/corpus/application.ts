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
import {
  ADDRESS,
  checkoutPage,
  held,
  json,
  LOGIN_FORM,
  LOGIN_PAGE,
  ORDER_TABLE,
  ORDERS,
  ordersPage,
  PRODUCT,
  page,
  redirect,
  reply,
} from './parts.js';
import {
  click,
  deleteCookies,
  find,
  goBlank,
  inVain,
  located,
  NOT_FOUND,
  pageSource,
  screenshot,
  signIn,
  TIMED_OUT,
  type,
  WAIT,
} from './steps.js';

async function listOrders(driver, site) {
  await driver.get(site.url('/orders'));
  await site.untilTracked('list-view');
  await located(driver, '.order-row');
}

export const APPLICATION = [
  {
    name: 'the sign-in service is down',
    noisy: [missingImages, refusedTracker, failingPoll],
    routes: { '/login': LOGIN_PAGE, '/api/login': json({ error: 'no upstream' }, 503) },
    async run(driver, site) {
      await driver.get(site.url('/login'));
      await signIn(driver);
      await site.untilRequested('/api/login');
      await inVain(driver, until.urlContains('/dashboard'));
    },
    teardown: [screenshot],
    throws: TIMED_OUT,
    kind: 'request-failed',
    mentions: [/503/, /\/api\/login/],
  },
  {
    name: 'the API on another origin sends no CORS header',
    routes: { '/orders': ordersPage('{{other}}/v2/orders'), '/v2/orders': json(ORDERS) },
    run: listOrders,
    throws: TIMED_OUT,
    kind: 'request-failed',
    mentions: [/CORS|cross-origin|Access-Control/i, /\/v2\/orders/],
  },
  {
    name: 'the back end was never started',
    noisy: [deprecations, analyticsException],
    routes: { '/orders': ordersPage('{{closed}}/api/orders') },
    run: listOrders,
    teardown: [deleteCookies, goBlank],
    throws: TIMED_OUT,
    kind: 'request-failed',
    mentions: [/refused/i, /\/api\/orders/],
  },
  {
    name: 'the content security policy forbids the API',
    routes: {
      '/orders': reply(200, ordersPage('{{other}}/v2/orders'), {
        'content-security-policy': "connect-src 'self'",
      }),
      '/v2/orders': reply(200, JSON.stringify(ORDERS), { 'access-control-allow-origin': '*' }),
    },
    run: listOrders,
    throws: TIMED_OUT,
    kind: 'request-failed',
    mentions: [/CSP|content.security.policy/i, /\/v2\/orders/],
  },
  {
    name: 'a deployment removed the bundle that the page names',
    noisy: [missingImages, oldConsoleError],
    routes: {
      '/reports': page(
        'Reports',
        '<div id="root"></div><script defer src="/static/reports.4f9c1e.js"></script>',
      ),
    },
    async run(driver, site) {
      await driver.manage().setTimeouts({ implicit: WAIT });
      await driver.get(site.url('/reports'));
      await click(driver, '[data-testid="new-report"]');
    },
    throws: NOT_FOUND,
    kind: 'request-failed',
    mentions: [/404/, /reports\.4f9c1e\.js/],
  },
  {
    name: "the payment provider's frame answers with a gateway error",
    routes: { '/checkout': checkoutPage('/pay/card'), '/pay/card': reply(502, '<h1>Bad Gateway</h1>') },
    async run(driver, site) {
      await driver.get(site.url('/checkout'));
      await driver.switchTo().frame(await find(driver, '#payment-frame'));
      await located(driver, '#card-number');
    },
    throws: TIMED_OUT,
    kind: ['request-failed', 'error-page'],
    mentions: [/502/, /\/pay\/card/],
  },
  {
    name: 'the click handler throws',
    noisy: [analyticsException, optional401, deprecations],
    routes: {
      '/products/kettle': page(
        'Kettle',
        PRODUCT,
        `const cart = JSON.parse(localStorage.getItem('cart'));
        on('#add-to-cart', 'click', function addLine() {
          cart.lineItems.push($('.product').dataset.sku);
          $('#cart-count').textContent = cart.lineItems.length;
        });`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      await click(driver, '#add-to-cart');
      await inVain(driver, until.elementTextIs(await find(driver, '#cart-count'), '1'));
    },
    teardown: [screenshot, pageSource],
    throws: TIMED_OUT,
    kind: 'script-error',
    mentions: [/lineItems|cart is null/],
  },
  {
    name: 'the API changed its shape, and rendering rejects',
    routes: {
      '/orders': page(
        'Orders',
        ORDER_TABLE,
        `api('/api/orders').then((orders) => { $('tbody').innerHTML = rowsOf(orders); }).finally(() => track('list-view'));`,
      ),
      '/api/orders': json({ items: ORDERS, next: null }),
    },
    async run(driver, site) {
      await driver.get(site.url('/orders'));
      await site.untilTracked('list-view');
      await inVain(driver, async () => (await driver.findElements(By.css('#orders tbody tr'))).length === 3);
    },
    throws: TIMED_OUT,
    kind: 'script-error',
    mentions: [/map is not a function/],
  },
  {
    name: 'the form posts to a page that crashes',
    routes: {
      '/account/address': page(
        'Address',
        `<form method="post" action="/account/save">${ADDRESS}<button id="save">Save</button></form>`,
      ),
      '/account/save': reply(500, '<title>Oops</title><h1>We are sorry</h1><p>Reference 7c1d</p>'),
    },
    async run(driver, site) {
      await driver.get(site.url('/account/address'));
      await type(driver, '#street', '12 Mill Lane');
      await click(driver, '#save');
      await site.untilRequested('/account/save');
      await located(driver, '.toast-success');
    },
    teardown: [screenshot, goBlank],
    throws: TIMED_OUT,
    kind: 'error-page',
    mentions: [/500/, /\/account\/save/],
  },
  {
    name: "the address is gone, and the shop's own page says so politely",
    noisy: [adFrame, refusedTracker],
    routes: {
      '/products/kettle-2019': reply(
        404,
        page('Looking for something?', '<p>Try our <a href="/products">range</a>.</p>'),
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/products/kettle-2019'));
      await click(driver, '#add-to-cart');
    },
    throws: NOT_FOUND,
    kind: 'error-page',
    mentions: [/404/, /kettle-2019/],
  },
  {
    name: 'nothing listens at the base URL',
    async run(driver, site) {
      await driver.get(`${site.closed}/login`);
      await signIn(driver);
    },
    teardown: [screenshot],
    throws: /ERR_CONNECTION_REFUSED|connectionFailure|^NoSuchElementError/,
    kind: 'navigation-failed',
    mentions: [/refused|connectionFailure/i, /127\.0\.0\.1:\d+/],
  },
  {
    name: 'two pages redirect to each other',
    routes: { '/account': redirect('/sso/start'), '/sso/start': redirect('/account') },
    async run(driver, site) {
      await driver.get(site.url('/account'));
      await located(driver, '#profile');
    },
    throws: /ERR_TOO_MANY_REDIRECTS|redirectLoop|Wait timed out/,
    kind: 'navigation-failed',
    mentions: [/redirect/i, /\/account|\/sso\/start/],
  },
  {
    name: 'staging has a self-signed certificate',
    hasBadCertificate: true,
    routes: { '/login': LOGIN_PAGE },
    async run(driver, site) {
      await driver.get(`${site.other}/login`);
      await signIn(driver);
    },
    throws: /^InsecureCertificateError|ERR_CERT|^NoSuchElementError/,
    kind: 'navigation-failed',
    mentions: [/cert/i],
  },
  {
    name: 'the password is rejected',
    noisy: [optional401, missingImages],
    routes: {
      '/login': page('Sign in', LOGIN_FORM),
      '/session': page(
        'Sign in',
        `<div class="alert alert-danger" role="alert">That email and password do not match.</div>${LOGIN_FORM}`,
        `track('login-view');`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/login'));
      await signIn(driver);
      await site.untilTracked('login-view');
      await inVain(driver, until.titleIs('Dashboard | Shop'));
    },
    teardown: [deleteCookies],
    throws: TIMED_OUT,
    kind: 'page-message',
    mentions: [/do not match/],
  },
  {
    name: 'the coupon has expired, as a note under its field says',
    routes: {
      '/cart': page(
        'Cart',
        `<ul id="lines"><li>Steel kettle, 39.00</li></ul>
        <label>Coupon <input id="coupon"></label><div class="invalid-feedback"></div><button id="apply">Apply</button>`,
        `on('#apply', 'click', async () => {
          const { reason } = await api('/api/coupons', { code: $('#coupon').value });
          if (reason) $('.invalid-feedback').textContent = reason;
          else $('#lines').insertAdjacentHTML('beforeend', '<li class="discount">10% off</li>');
          track('coupon');
        });`,
      ),
      '/api/coupons': json({ reason: 'This code ran out on 31 March.' }),
    },
    async run(driver, site) {
      await driver.get(site.url('/cart'));
      await type(driver, '#coupon', 'SPRING10');
      await click(driver, '#apply');
      await site.untilTracked('coupon');
      await located(driver, '#lines .discount');
    },
    throws: TIMED_OUT,
    kind: 'page-message',
    mentions: [/ran out on 31 March/],
  },
  {
    name: 'the form gained a required field',
    noisy: [failingPoll, deprecations],
    routes: {
      '/delivery': page(
        'Delivery',
        `<form method="post" action="/payment">${ADDRESS}
        <label>Postcode <input id="postcode" name="postcode" required></label><button id="next">Continue</button></form>`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/delivery'));
      await type(driver, '#street', '12 Mill Lane');
      await type(driver, '#city', 'Leeds');
      await click(driver, '#next');
      await inVain(driver, until.urlContains('/payment'));
    },
    throws: TIMED_OUT,
    kind: 'form-invalid',
    mentions: [/postcode/i],
  },
  {
    name: 'a loop in the page never ends',
    // Firefox has no limit for a command that meets a busy page.
    firefox: false,
    routes: {
      '/invoice': page(
        'Invoice',
        '<p>Total <b>39.00</b></p><button id="split">Pay in instalments</button><ol id="plan"></ol>',
        `on('#split', 'click', async () => {
          const { rate } = await api('/api/instalments');
          const audit = new XMLHttpRequest();
          audit.open('POST', '/events/plan', false);
          audit.send();
          let parts = 0;
          for (let rest = 39; rest !== 0; rest -= rate) parts++;
          $('#plan').innerHTML = '<li>3.90</li>'.repeat(parts);
        });`,
      ),
      // ChromeDriver never answers a click whose own handler hangs, so the loop starts after the click.
      '/api/instalments': held(json({ rate: 3.9 })),
    },
    async run(driver, site) {
      await driver.get(site.url('/invoice'));
      await click(driver, '#split');
      await driver.manage().setTimeouts({ pageLoad: 3000 });
      site.release();
      await site.untilTracked('plan');
      await find(driver, '#plan li');
    },
    throws: /^TimeoutError: .*renderer/s,
    kind: 'page-hung',
    mentions: [],
  },
];
