import { filter } from '../filter.js';

/** The Selenium release whose Grid wdgrid stands in for. */
const SELENIUM_VERSION = '4.48.0';
const PLATFORMS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'mac', win32: 'windows' };

export const USER_AGENT = `selenium/${SELENIUM_VERSION} (js ${PLATFORMS[process.platform] ?? process.platform})`;

export const addSeleniumUserAgent = filter(
  (next) => (request) =>
    next(
      request.getHeader('user-agent') === undefined ? request.addHeader('User-Agent', USER_AGENT) : request,
    ),
);
