import { type Capabilities, isJsonObject } from './capabilities.js';

/** Something in a request by which the client, not the operator, would decide what runs or is written. */
export interface UnsafeOption {
  /** By which a node's configuration allows it: `binary`, `--user-data-dir`, `download.default_directory`. */
  readonly name: string;
  /** The capability that holds it. */
  readonly holder: string;
  readonly value: unknown;
  readonly danger: string;
}

const RUNS = 'chooses a program that the node runs';
const WRITES = 'chooses a path on the node to write to';
const REACHES = 'reaches beyond the session';

type Rules = readonly (readonly [pattern: RegExp, danger: string])[];

const BROWSER_OPTIONS =
  /^(?:(?:goog|appium):chrome|ms:edge|moz:firefox|se:ie|(?:webkitgtk|wpe):browser)Options$/;

const KEYS: Rules = [
  [/^(?:binary|ie\.edgepath|ie\.browserCommandLineSwitches|se:webDriverExecutable)$/, RUNS],
  [/^appium:(?:chromedriver(?:Executable|ExecutableDir|Args)|prerun|postrun)$/, RUNS],
  [/^env$/, 'sets the environment of a program on the node'],
  [/^(?:logPath|minidumpPath)$/, WRITES],
  [/^debuggerAddress$/, REACHES],
];

/** Matched against the whole argument, in lower case and without its dashes. The first match counts. */
const ARGUMENTS: readonly (readonly [pattern: RegExp, danger: string | undefined])[] = [
  [/^(?:use-file-for-fake-(?:audio|video)-capture=|profile-directory=\w[\w ]*$)/, undefined],
  [/^[^=]*(?:launcher|cmd-prefix|command-prefix|subprocess|gdb|pepper-plugins)/, RUNS],
  [/^(?:g|debug|debugger|type|app(?=$)|xpcshell|contentproc|backgroundtask)(?![\w-])/, RUNS],
  [/^(?:remote-allow-system-access|remote-debugging-address|start-debugger-server)\b/, REACHES],
  [
    /^(?:p|profile|createprofile|screenshot|print-to-pdf|pack-extension|homedir|moz_log_file)(?![\w-])/,
    WRITES,
  ],
  [
    /^(?:log-net-log|enable-tracing-output|export-uma-logs|webrtc-event-logging|dump-browser-histograms)\b/,
    WRITES,
  ],
  [/^[^=]*\b(?:dir|directory|path|file|filename|location|library)\b[^=]*=/, WRITES],
  [/^[\w-]*js-flags=.*(?:file|path|log|prof|[-_]to\b|[-_]dir|natives)/s, WRITES],
];

const PREFS: Rules = [
  [/^(?:browser_switcher|network\.protocol-handler\.app|view_source\.editor|general\.config)\b/, RUNS],
  [/^(?:(?:download|savefile)\.default_directory|browser\.download\.(?:dir|lastDir|downloadDir))$/, WRITES],
  [
    /^(?:logging\.config\.LOG_FILE|.*print_to_filename|.*parent_directory|browser\.disk_cache_dir|.*\.log_path)$/,
    WRITES,
  ],
];

export function findUnsafeOptions(capabilities: Capabilities): UnsafeOption[] {
  return Object.entries(capabilities).flatMap(([holder, options]) => {
    const found =
      BROWSER_OPTIONS.test(holder) && isJsonObject(options)
        ? [
            ...matching(KEYS, Object.entries(options)),
            ...(Array.isArray(options.args) ? options.args.flatMap(unsafeArgument) : []),
            ...matching(PREFS, [...flatten(options.prefs), ...flatten(options.localState)]),
          ]
        : matching(KEYS, [[holder, options]]);
    return found.map((option) => ({ ...option, holder }));
  });
}

type Found = Omit<UnsafeOption, 'holder'>;

function matching(rules: Rules, entries: readonly (readonly [string, unknown])[]): Found[] {
  return entries.flatMap(([name, value]) => {
    const danger = rules.find(([pattern]) => pattern.test(name))?.[1];
    const isEmpty =
      value === null || value === '' || (isJsonObject(value) && Object.keys(value).length === 0);
    return danger && !isEmpty ? [{ name, value, danger }] : [];
  });
}

/** Browsers and drivers take any number of dashes, or none, or a slash, and some ignore case. */
function unsafeArgument(value: unknown): Found[] {
  const bare = String(value)
    .slice(0, 4_096)
    .replace(/^[\s/-]+/, '')
    .toLowerCase();
  const danger = ARGUMENTS.find(([pattern]) => pattern.test(bare))?.[1];
  return danger ? [{ name: `--${bare.split('=')[0]}`, value, danger }] : [];
}

/** Chromium reads `{ a: { b } }` and `{ 'a.b' }` alike. */
function flatten(prefs: unknown, prefix = ''): (readonly [string, unknown])[] {
  if (!isJsonObject(prefs)) return [];
  return Object.entries(prefs).flatMap(([key, value]) =>
    isJsonObject(value) ? flatten(value, `${prefix}${key}.`) : [[prefix + key, value] as const],
  );
}
