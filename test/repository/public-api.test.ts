import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { expect, test } from 'vitest';
import { ROOT } from '../support/docs.js';
import { scratchDir } from '../support/scratch.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

// A change here is a change to what was promised. If it only adds, accept it with `npx vitest run public-api --update`.
test.each(Object.entries(manifest.exports))('the types of %s are as reported', async (path, { types }) => {
  const [folder, name] = [scratchDir(), join('wdgrid', path).replace('/', '-')];
  const mainEntryPointFilePath = join(ROOT, types);
  const configObject = {
    projectFolder: ROOT,
    mainEntryPointFilePath,
    newlineKind: 'lf',
    compiler: {
      overrideTsconfig: {
        files: [mainEntryPointFilePath],
        compilerOptions: { module: 'nodenext', types: ['node'], skipLibCheck: true },
      },
    },
    apiReport: {
      enabled: true,
      reportFileName: name,
      reportFolder: folder,
      reportTempFolder: folder,
      includeForgottenExports: true,
    },
  };
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath: join(ROOT, 'package.json') });
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => Object.assign(message, { handled: true }),
  });

  const report = /```ts\n(.*)```/s.exec(readFileSync(join(folder, `${name}.api.md`), 'utf8'))[1];
  const withoutNotes = report.replaceAll(/^ *\/\/.*\n/gm, '').trim();
  await expect(`${withoutNotes}\n`).toMatchFileSnapshot(`api-reports/${name}.txt`);
});

test('the package depends on all that its workspaces do, and on nothing else', () => {
  const lock = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const ofWorkspaces = Object.entries(lock.packages)
    .filter(([path]) => /^(?:proto|packages\/[^/]+)$/.test(path))
    .flatMap(([, { dependencies = {} }]) => Object.entries(dependencies))
    .filter(([name]) => !name.startsWith('@wdgrid/'));
  expect(manifest.dependencies).toEqual(Object.fromEntries(ofWorkspaces));
});
