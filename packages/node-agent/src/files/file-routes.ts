import { unescape as percentDecode } from 'node:querystring';
import { Contents, type HttpHandler, jsonResponse, type Routable, Route } from '@wdgrid/http';
import { isJsonObject, readJsonBody, WebDriverError } from '@wdgrid/webdriver';
import type { DownloadFolder } from './download-folder.js';
import type { Uploads } from './uploads.js';

const MAX_REQUEST_BYTES = 64 * 1024;

/** The commands that move files, which the node answers itself for the browsers that it launched. */
export function fileRoutes(uploads: Uploads, downloads: DownloadFolder | undefined): Routable {
  const upload: HttpHandler = async ({ content }) => jsonResponse({ value: await uploads.receive(content) });
  const folder = (): DownloadFolder => {
    if (downloads) return downloads;
    throw new WebDriverError(
      'unknown error',
      'Please enable management of downloads: the node needs enable-managed-downloads, and the request se:downloadsEnabled',
    );
  };

  return Route.combine(
    Route.post('/session/{id}/se/file').to(() => upload),
    Route.post('/session/{id}/file').to(() => upload),
    downloadRoutes(folder),
  );
}

export function downloadRoutes(folder: () => DownloadFolder): Routable {
  return Route.combine(
    Route.get('/session/{id}/se/files').to(() => async () => {
      const files = await folder().list();
      return jsonResponse({ value: { names: files.map(({ name }) => name), files } });
    }),
    Route.post('/session/{id}/se/files').to(() => async (request) => {
      const body = await readJsonBody(Contents.toBytes(request, MAX_REQUEST_BYTES));
      if (!isJsonObject(body) || typeof body.name !== 'string')
        throw new WebDriverError('invalid argument', 'Please specify the file to download as {"name": "…"}');
      const file = await folder().find(body.name);
      return body.format === 'application/octet-stream' ? folder().asBytes(file) : folder().asZipInJson(file);
    }),
    Route.get('/session/{id}/se/files/{name}').to(({ name }) => async ({ path }) => {
      // Some clients encode a name as a form does, with + for a space.
      const asForm = percentDecode(path.slice(path.lastIndexOf('/') + 1).replaceAll('+', ' '));
      return folder().asBytes(await folder().find(name, asForm));
    }),
    Route.delete('/session/{id}/se/files').to(() => async () => {
      await folder().clear();
      return jsonResponse({ value: null });
    }),
  );
}
