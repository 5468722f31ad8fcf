import { By, until } from 'selenium-webdriver';
import {
  adFrame,
  analyticsException,
  deprecations,
  failingPoll,
  heatmapException,
  longPoll,
  missingImages,
  optional401,
} from './noise.js';
import { ADDRESS, LOGIN_PAGE, PRODUCT, page } from './parts.js';
import {
  clearStorage,
  click,
  find,
  goBlank,
  inVain,
  located,
  NOT_FOUND,
  pageSource,
  screenshot,
  TIMED_OUT,
  type,
  WAIT,
} from './steps.js';

const KETTLE = { '/products/kettle': page('Kettle', PRODUCT) };

export const LOCATOR = [
  {
    name: 'the search box became a web component',
    noisy: [deprecations, longPoll],
    routes: {
      '/products': page(
        'Products',
        `<shop-search></shop-search>${PRODUCT}`,
        `customElements.define('shop-search', class extends HTMLElement {
          connectedCallback() {
            this.attachShadow({ mode: 'open' }).innerHTML = '<input id="query" placeholder="Search"><button>Go</button>';
          }
        });`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/products'));
      await located(driver, 'input#query');
    },
    throws: TIMED_OUT,
    kind: 'shadow-dom',
    mentions: [/shop-search/],
  },
  {
    name: "the dropdown's options are rendered outside its form",
    routes: {
      '/delivery': page(
        'Delivery',
        `<form id="delivery">${ADDRESS}<button type="button" id="country" role="combobox">Country</button></form>`,
        `on('#country', 'click', () => document.body.insertAdjacentHTML('beforeend',
          '<ul id="overlay-root" role="listbox"><li role="option" data-value="ie">Ireland</li><li role="option" data-value="no">Norway</li></ul>'));`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/delivery'));
      const form = await find(driver, '#delivery');
      await click(form, '#country');
      await click(form, '[data-value="no"]');
    },
    throws: NOT_FOUND,
    kind: 'outside-scope',
    mentions: [/delivery|overlay-root/],
  },
  {
    name: 'an id is misspelled',
    noisy: [analyticsException, optional401, missingImages],
    routes: { '/login': LOGIN_PAGE },
    async run(driver, site) {
      await driver.get(site.url('/login'));
      await type(driver, '#email', 'qa@example.test');
      await driver.findElement(By.id('pasword')).sendKeys('correct-horse-9');
    },
    teardown: [screenshot, pageSource],
    throws: NOT_FOUND,
    kind: 'similar-element',
    mentions: [/password/],
  },
  {
    name: 'a recorded id is generated anew by each build',
    noisy: [failingPoll, heatmapException],
    routes: {
      '/account': page(
        'Account',
        `<button id="edit">Edit</button><form class="d-none"><label>Phone <input id="phone-field-58213"></label>
        <label>Company <input id="company-field-58214"></label></form>`,
        `on('#edit', 'click', () => $('form').classList.remove('d-none'));`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/account'));
      await click(driver, '#edit');
      await inVain(driver, until.elementLocated(By.xpath('//*[@id="phone-field-30977"]')));
    },
    throws: TIMED_OUT,
    kind: 'similar-element',
    mentions: [/phone-field-58213/],
  },
  {
    name: 'the button became a link',
    routes: {
      '/cart': page(
        'Cart',
        '<ul><li>Steel kettle, 39.00</li></ul><a class="btn" data-testid="go-to-checkout" href="/checkout">Check out</a>',
      ),
    },
    async run(driver, site) {
      await driver.manage().setTimeouts({ implicit: WAIT });
      await driver.get(site.url('/cart'));
      await click(driver, 'button[data-testid="go-to-checkout"]');
    },
    teardown: [clearStorage, goBlank],
    throws: NOT_FOUND,
    kind: 'similar-element',
    mentions: [/<a\b|\ba[.[#]|\blink\b/],
  },
  {
    name: "a link's text was reworded",
    routes: { '/login': LOGIN_PAGE },
    async run(driver, site) {
      await driver.get(site.url('/login'));
      await driver.findElement(By.linkText('Forgot Password?')).click();
    },
    throws: NOT_FOUND,
    kind: 'similar-element',
    mentions: [/Forgot your password/],
  },
  {
    name: 'the template puts white space around the text that an XPath compares',
    noisy: [adFrame],
    routes: {
      '/account/address': page(
        'Address',
        `${ADDRESS}<button id="submit-address">\n      Save changes\n    </button><button>Cancel</button>`,
      ),
    },
    async run(driver, site) {
      await driver.get(site.url('/account/address'));
      await inVain(driver, until.elementLocated(By.xpath("//button[text()='Save changes']")));
    },
    throws: TIMED_OUT,
    kind: 'similar-element',
    mentions: [/space|submit-address/i],
  },
  {
    name: 'two class names are given as one',
    routes: KETTLE,
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      // What the Python client sends for the class name "btn btn-primary".
      await click(driver, '.btn btn-primary');
    },
    throws: NOT_FOUND,
    kind: 'similar-element',
    mentions: [/\.btn\.btn-primary|add-to-cart/],
  },
  {
    name: "a selector uses jQuery's :contains",
    routes: KETTLE,
    async run(driver, site) {
      await driver.get(site.url('/products/kettle'));
      await click(driver, 'button:contains("Add to cart")');
    },
    teardown: [screenshot],
    throws: /^InvalidSelectorError/,
    kind: 'invalid-selector',
    mentions: [/:contains/],
  },
];
