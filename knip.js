import { readFileSync } from 'node:fs';

const { dependencies } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'));

export default {
  ignoreBinaries: [
    'buf',
    'chromedriver',
    'ffmpeg',
    'flock',
    'go',
    'java',
    'nginx',
    'openssl',
    'podman',
    'prometheus',
    'prlimit',
    'rclone',
    'script',
    'tsx',
  ],
  workspaces: {
    // The root repeats the workspaces' dependencies for the bundle, and a test holds the two lists equal.
    '.': {
      entry: ['examples/*.js', 'scripts/*.js', 'scripts/bundle/{load.js,run-keeper.cjs}'],
      ignoreDependencies: ['turbo', ...Object.keys(dependencies)],
    },
    'packages/console': { entry: ['src/app.tsx', 'src/file-viewer.tsx'] },
    'packages/server': { entry: ['src/index.ts', 'src/public.ts', 'src/history-worker.ts', 'src/keeper.ts'] },
    // It has the program Selenium Manager.
    'packages/node-agent': {
      entry: ['src/testing/*.js', 'src/page-script/index.ts'],
      ignoreDependencies: ['selenium-webdriver'],
    },
    test: {
      entry: ['**/*.{test,bench}.ts', 'bench/rig/*.js', 'clients/scripts/*.js', 'support/brief-run.cjs'],
      ignoreDependencies: ['tsx'],
    },
  },
};
