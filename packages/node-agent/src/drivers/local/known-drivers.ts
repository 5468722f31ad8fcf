/** How to find and launch one kind of driver. */
export interface DriverKind {
  readonly name: string;
  readonly browserName: string;
  readonly executable: string;
  /** Names on PATH and absolute paths, best first. */
  readonly browsers: readonly string[];
  readonly family?: 'chromium' | 'firefox';
  readonly maxSessions?: number;
  /** A driver that announces its port is given port 0, so that no other process can take the port first. */
  readonly announcesPort?: RegExp;
  args(port: number): string[];
}

const inProgramFiles = (path: string) =>
  [process.env.PROGRAMFILES, process.env['PROGRAMFILES(X86)'], process.env.LOCALAPPDATA].flatMap((root) =>
    root ? `${root}\\${path}` : [],
  );

const CHROMIUM = {
  family: 'chromium',
  announcesPort: /started successfully on port (\d+)\./,
  args: (port: number) => [`--port=${port}`],
} as const;

export const KNOWN_DRIVERS: readonly DriverKind[] = [
  {
    ...CHROMIUM,
    name: 'Chrome',
    browserName: 'chrome',
    executable: 'chromedriver',
    browsers: [
      'google-chrome',
      'google-chrome-stable',
      'chrome',
      'chromium',
      'chromium-browser',
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      '/Applications/Chromium.app/Contents/MacOS/Chromium',
      ...inProgramFiles('Google\\Chrome\\Application\\chrome.exe'),
    ],
  },
  {
    name: 'Firefox',
    browserName: 'firefox',
    executable: 'geckodriver',
    browsers: [
      'firefox',
      'firefox-esr',
      '/Applications/Firefox.app/Contents/MacOS/firefox',
      ...inProgramFiles('Mozilla Firefox\\firefox.exe'),
    ],
    family: 'firefox',
    announcesPort: /Listening on \S+:(\d+)\s/,
    // Its WebSocket port is otherwise fixed, and a second session would fail on it.
    args: (port) => [`--port=${port}`, '--websocket-port=0'],
  },
  {
    ...CHROMIUM,
    name: 'Edge',
    browserName: 'MicrosoftEdge',
    executable: 'msedgedriver',
    browsers: [
      'microsoft-edge',
      'microsoft-edge-stable',
      '/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge',
      ...inProgramFiles('Microsoft\\Edge\\Application\\msedge.exe'),
    ],
  },
  {
    name: 'Safari',
    browserName: 'safari',
    executable: 'safaridriver',
    browsers: [],
    maxSessions: 1,
    args: (port) => ['--port', String(port)],
  },
];

/** Any other program that serves WebDriver on the port that it is given. */
export const OTHER_DRIVER: DriverKind = {
  name: '',
  browserName: '',
  executable: '',
  browsers: [],
  args: (port) => [`--port=${port}`],
};
