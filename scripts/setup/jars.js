import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from './cache.js';
import { isOnPath, ROOT, run } from './run.js';
import { installSystemPackages } from './system-packages.js';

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
 * @param {string} name
 * @param {string} pom A path within the checkout.
 */
export function ensureJars(name, pom) {
  ensureJava();
  const dir = cached(name, readFileSync(join(ROOT, pom)), (target) =>
    run([
      'mvn',
      '-q',
      '-B',
      '-f',
      pom,
      COPY_DEPENDENCIES,
      '-DincludeScope=runtime',
      `-DoutputDirectory=${target}`,
    ]),
  );
  return join(dir, '*');
}

export const ensureKafka = () => ensureJars('kafka', 'scripts/kafka/pom.xml');
