import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Builder, By, locateWith } from 'selenium-webdriver';
import { FileDetector } from 'selenium-webdriver/remote/index.js';

const [grid, page, upload, browserName] = process.argv.slice(2);
const capabilities = { browserName, webSocketUrl: true, 'se:downloadsEnabled': true };
const driver = await new Builder().usingServer(grid).withCapabilities(capabilities).build();
driver.setFileDetector(new FileDetector());
await driver.get(page);

const below = await driver.findElement(locateWith(By.css('p')).below(await driver.findElement(By.id('top'))));
console.log('relative', await below.getText());

await driver.findElement(By.id('file')).sendKeys(upload);
console.log('upload', await driver.executeScript('return file.files[0].text()'));

await driver.findElement(By.id('link')).click();
const name = await driver.wait(async () => (await driver.getDownloadableFiles())[0], 30_000);
const folder = mkdtempSync(join(tmpdir(), 'wdg-'));
await driver.downloadFile(name, folder);
const read = () => {
  try {
    return readFileSync(join(folder, name), 'utf8');
  } catch {
    return '';
  }
};
console.log('download', name, await driver.wait(read, 30_000));
rmSync(folder, { recursive: true });

const tree = await (await driver.getBidi()).send({ method: 'browsingContext.getTree', params: {} });
console.log('bidi', tree.result.contexts[0].url === page);
await driver.quit();
