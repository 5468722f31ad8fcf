import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { isOnPath, ROOT, run } from './run.js';
import { installSystemPackages } from './system-packages.js';

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'wdgrid');

const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

export function ensureJava() {
  if (isOnPath('java') && isOnPath('mvn')) return;
  installSystemPackages('Java 17 or later and Maven', {
    'apt-get': ['default-jdk-headless', 'maven'],
    dnf: ['java-latest-openjdk-devel', 'maven'],
    apk: ['openjdk21', 'maven'],
    pacman: ['jdk-openjdk', 'maven'],
    brew: ['openjdk', 'maven'],
  });
}

/**
 * Has Maven fetch a POM's jars, once, and returns their class path.
 *
 * @param {string} pom A path within the checkout.
 */
export function ensureJars(pom) {
  const digest = createHash('sha256')
    .update(readFileSync(join(ROOT, pom)))
    .digest('hex');
  const dir = join(CACHE, `jars-${digest.slice(0, 12)}`);
  if (!existsSync(dir) || !isOnPath('java')) ensureJava();
  if (!existsSync(dir)) {
    console.log(`Fetching the jars of ${pom} into ${dir}`);
    mkdirSync(CACHE, { recursive: true });
    const draft = mkdtempSync(`${dir}-`);
    try {
      run([
        'mvn',
        '-q',
        '-B',
        '-f',
        pom,
        COPY_DEPENDENCIES,
        '-DincludeScope=runtime',
        `-DoutputDirectory=${draft}`,
      ]);
      if (!existsSync(dir)) renameSync(draft, dir);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return join(dir, '*');
}

export const ensureKafka = () => ensureJars('scripts/kafka/pom.xml');
