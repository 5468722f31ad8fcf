import { buffer } from 'node:stream/consumers';
import yauzl from 'yauzl';
import yazl from 'yazl';

/** Takes contents by name, and gives base64. */
export async function zip(files, options) {
  const archive = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) archive.addBuffer(Buffer.from(content), name, options);
  archive.end();
  return (await buffer(archive.outputStream)).toString('base64');
}

export async function unzip(base64) {
  const archive = await yauzl.fromBufferPromise(Buffer.from(base64, 'base64'));
  const files = {};
  for await (const entry of archive.eachEntry())
    files[entry.fileName] = String(await buffer(await archive.openReadStreamPromise(entry)));
  return files;
}
