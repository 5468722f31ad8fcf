import { Contents, ContentTooLargeError, type HttpRequest } from '@wdgrid/http';
import { unreadableJson } from '@wdgrid/webdriver';

export function readJson(request: HttpRequest, maxBytes?: number): Promise<unknown> {
  return Contents.fromJson(request, maxBytes).catch((error: unknown) => {
    throw error instanceof ContentTooLargeError || error instanceof SyntaxError
      ? unreadableJson(error)
      : error;
  });
}
