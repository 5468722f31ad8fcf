import { existsSync } from 'node:fs';
import { isOnPath } from './run.js';
import { installSystemPackages } from './system-packages.js';

const CHROMIUM_PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

function hasChromium() {
  const hasBrowser =
    CHROMIUM_PROGRAMS.some(isOnPath) ||
    existsSync('/Applications/Google Chrome.app') ||
    process.platform === 'win32';
  return hasBrowser && isOnPath('chromedriver');
}

export function ensureChromium() {
  if (hasChromium()) return;
  installSystemPackages('Chromium and its driver', {
    'apt-get': ['chromium', 'chromium-driver'],
    dnf: ['chromium', 'chromedriver'],
    apk: ['chromium', 'chromium-chromedriver'],
    pacman: ['chromium'],
    brew: ['--cask', 'google-chrome', 'chromedriver'],
  });
}

export function ensureHeadlessShell() {
  if (!['chrome-headless-shell', 'chromium-headless-shell'].some(isOnPath))
    installSystemPackages('chrome-headless-shell', {
      'apt-get': ['chromium-headless-shell'],
      apk: ['chromium-headless-shell'],
    });
}

export function ensureAnyBrowser() {
  if (!['geckodriver', 'msedgedriver', 'safaridriver', 'IEDriverServer'].some(isOnPath)) ensureChromium();
}

export function ensureFfmpeg() {
  const ffmpeg = ['ffmpeg'];
  if (!isOnPath('ffmpeg'))
    installSystemPackages('ffmpeg', {
      'apt-get': ffmpeg,
      dnf: ffmpeg,
      apk: ffmpeg,
      pacman: ffmpeg,
      brew: ffmpeg,
    });
}

export function ensurePodman() {
  const podman = ['podman'];
  if (!isOnPath('podman'))
    installSystemPackages('Podman', {
      'apt-get': [...podman, 'uidmap'],
      dnf: podman,
      apk: podman,
      pacman: podman,
    });
}
