import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/docs.js';

/** Each import between two folders, or files, that stand side by side, as `[importer, imported]`. */
function importsIn(files) {
  return Object.entries(files).flatMap(([path, text]) =>
    Array.from(text.matchAll(/(?:from |import\()'(\.[^']+)\.js'/g), ([, target]) => {
      const [from, to] = [path.replace(/\.tsx?$/, ''), join(dirname(path), target)].map((each) =>
        each.split('/'),
      );
      const depth = from.findIndex((name, index) => name !== to[index]) + 1;
      return [from.slice(0, depth).join('/'), to.slice(0, depth).join('/')];
    }),
  );
}

/** Takes away what nothing imports and what imports nothing, until only circles remain. */
function circlesIn(imports) {
  const rest = imports.filter(
    ([from, to]) => imports.some(([, other]) => other === from) && imports.some(([other]) => other === to),
  );
  return rest.length < imports.length ? circlesIn(rest) : [...new Set(rest.map((pair) => pair.join(' → ')))];
}

function sourcesOf(name) {
  const folder = join(ROOT, 'packages', name, 'src');
  const paths = readdirSync(folder, { recursive: true }).filter((path) => /(?<!\.test)\.tsx?$/.test(path));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

test.each(readdirSync(join(ROOT, 'packages')))('the folders of %s depend on each other one way', (name) => {
  expect(circlesIn(importsIn(sourcesOf(name)))).toEqual([]);
});

test('two folders that import from each other are found, although no two files do', () => {
  const files = {
    'index.ts': "export * from './routes/status.js';",
    'routes/status.ts': "import { overview } from '../views/overview.js';",
    'views/list.ts': "import { numberIn } from '../routes/query.js';",
  };
  expect(circlesIn(importsIn(files))).toEqual(['routes → views', 'views → routes']);
});
