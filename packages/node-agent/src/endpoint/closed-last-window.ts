import type { HttpResponse } from '@wdgrid/http';
import { objectIn } from '@wdgrid/webdriver';

/** Takes the reply to Close Window. */
export function closedLastWindow({ status, content }: HttpResponse): boolean {
  const handles = status === 200 && content instanceof Uint8Array ? objectIn(content).value : undefined;
  return Array.isArray(handles) && handles.length === 0;
}
