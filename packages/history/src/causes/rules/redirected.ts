import { hasFailed } from '../../wording/page-events.js';
import type { Failure } from '../failure.js';
import { type Finding, factOf, type Rule } from '../finding.js';
import { pathOf, shortUrl } from '../texts.js';

const LOGIN = /log-?[io]n|sign-?[io]n|\bsso\b|\bauth|session\/new/i;

const placeOf = (url: string) =>
  pathOf(url).replace(/\/(?:index\.\w+)?$/, '') + (/#\/[^?]*/.exec(url)?.[0].replace(/^#\/$/, '') ?? '');

/** The test wanted one page, and got a login page. */
export const redirectedToLogin: Rule = (failure) => {
  const asked = askedFor(failure);
  const isLogin = LOGIN.test(placeOf(failure.url)) || failure.look?.document?.hasPasswordField;
  // A test that looks for a login form expects the redirect.
  if (
    !asked ||
    !isLogin ||
    LOGIN.test(asked) ||
    /user|pass|e-?mail|log-?in|sign-?in/i.test(failure.locator.replace(/menu|avatar|profile/, ''))
  )
    return undefined;
  return findingOf(
    failure,
    asked,
    'the login page ',
    'The test is not logged in, or its login has expired. Log in first, and check that its cookies are for this host.',
  );
};

/** Likewise for any other page. Many a redirect is meant, so this is a last resort. */
export const redirected: Rule = (failure) => {
  const asked = askedFor(failure);
  // A form that is sent is always answered by a redirect, and the root of a site often.
  const isUsual =
    failure.lastInteraction &&
    failure
      .sinceLastAction()
      .some(({ request }) => request?.type === 'document' && request.method === 'POST');
  if (!asked || isUsual || placeOf(asked) === '') return undefined;
  return findingOf(
    failure,
    asked,
    '',
    'Find out why the application sends this visitor there, or have the test deal with that page first.',
  );
};

function askedFor(failure: Failure): string | undefined {
  const { lastAction, url } = failure;
  const events = failure.sinceLastAction();
  // A download, or a reply without content, leaves the browser on the page that it had.
  if (!events.some(({ navigation }) => navigation?.inFrame === false)) return undefined;
  const first = events.find(
    ({ request, navigation }) =>
      (request?.type === 'document' && !request.inFrame) || navigation?.inFrame === false,
  );
  const asked =
    lastAction?.command === 'Navigate To' ? lastAction.target : (first?.request ?? first?.navigation)?.url;
  return failure.isWaiting && asked && /^https?:/.test(url) && placeOf(asked) !== placeOf(url)
    ? asked
    : undefined;
}

function findingOf(failure: Failure, asked: string, what: string, advice: string): Finding {
  const events = failure.sinceLastAction();
  const redirects = events.filter(
    ({ request }) => request?.redirectUrl && request.type === 'document' && !request.inFrame,
  );
  const refusal = events.findLast(
    ({ request }) => request && hasFailed(request) && /^40[13]$/.test(String(request.status)),
  );
  const landed = shortUrl(failure.url, asked);
  return {
    kind: 'redirected',
    key: `${pathOf(asked)} to ${pathOf(failure.url)}`,
    summary: `The test went to ${pathOf(asked)} but was sent on to ${what}${landed}, so ${failure.symptom}.`,
    facts: [
      ...(redirects.length > 0 ? redirects.slice(-3) : [refusal]),
      events.findLast(({ navigation }) => navigation?.inFrame === false),
    ].map(factOf),
    advice,
  };
}
