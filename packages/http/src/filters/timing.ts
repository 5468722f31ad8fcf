import { filter } from '../filter.js';

const ATTRIBUTE = 'request.duration';

/** Sets the attribute `request.duration` of the request and its reply: the milliseconds until the reply began. */
export const timing = filter((next) => async (request) => {
  const startedAt = performance.now();
  try {
    const response = await next(request);
    return response.setAttribute(ATTRIBUTE, performance.now() - startedAt);
  } finally {
    request.setAttribute(ATTRIBUTE, performance.now() - startedAt);
  }
});
