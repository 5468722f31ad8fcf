import { Contents, ContentTooLargeError, type HttpRequest } from '@wdgrid/http';
import { parseBoundedJson, unreadableJson } from '@wdgrid/webdriver';

export async function readJson(request: HttpRequest, maxBytes = 1024 * 1024): Promise<unknown> {
  try {
    return parseBoundedJson(await Contents.toBytes(request, maxBytes));
  } catch (error) {
    throw error instanceof ContentTooLargeError || error instanceof SyntaxError
      ? unreadableJson(error)
      : error;
  }
}
