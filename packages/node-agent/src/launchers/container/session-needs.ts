import {
  type Capabilities,
  type ContainerImage,
  isTrue,
  quoted,
  selenoidOptionsOf,
  textOf,
  wantsVnc,
} from '@wdgrid/webdriver';
import type { SessionNeeds } from '../../containers/container-config.js';

/** What Selenoid's images serve beside WebDriver. */
export const SELENOID_PORTS = { vnc: 5900, devtools: 7070, files: 8080 };

const MAX_PIXELS = 8_192;
/** Selenium's server would end a prewarmed session, or one that uses only sockets. The node keeps the time. */
const NO_SESSION_TIMEOUT = 'SE_NODE_SESSION_TIMEOUT=2000000';

/** What a request needs of its container. Of a client's own text, only a checked size and time zone get there. */
export function sessionNeedsOf(
  { maker, port }: ContainerImage,
  wanted: Capabilities,
): SessionNeeds & { readonly notes: string[] } {
  const notes: string[] = [];
  const option = <T>(key: string, expected: string, parse: (text: string) => T | undefined) => {
    const given = wanted[`se:${key}`] ?? selenoidOptionsOf(wanted)[key];
    const parsed = given ? parse(textOf(given)) : undefined;
    if (given && !parsed) notes.push(`${key} ${quoted(given)} was not used: expected ${expected}`);
    return parsed;
  };
  const screen = option(
    'screenResolution',
    `a size such as 1920x1080, of up to ${MAX_PIXELS} each way`,
    screenIn,
  );
  const timeZone = option('timeZone', 'a name such as Europe/Berlin', timeZoneIn);
  const [downloads, vnc] = [isTrue(wanted['se:downloadsEnabled']), wantsVnc(wanted)];

  const env =
    maker === 'selenium'
      ? [
          NO_SESSION_TIMEOUT,
          downloads && 'SE_NODE_ENABLE_MANAGED_DOWNLOADS=true',
          ...(screen ? [`SE_SCREEN_WIDTH=${screen.width}`, `SE_SCREEN_HEIGHT=${screen.height}`] : []),
        ]
      : [
          vnc && 'ENABLE_VNC=true',
          screen && `SCREEN_RESOLUTION=${screen.width}x${screen.height}x${screen.depth}`,
        ];
  const others =
    maker === 'selenium'
      ? []
      : [SELENOID_PORTS.devtools, downloads && SELENOID_PORTS.files, vnc && SELENOID_PORTS.vnc];
  return {
    env: [...env, timeZone && `TZ=${timeZone}`].filter((entry) => typeof entry === 'string'),
    ports: [port, ...others.filter((other) => other !== false)],
    notes,
  };
}

function screenIn(text: string) {
  const [, width = 0, height = 0, depth = 24] =
    /^(\d+)x(\d+)(?:x(8|16|24))?$/.exec(text)?.map((part) => Number(part) || undefined) ?? [];
  return Math.min(width, height) > 0 && Math.max(width, height) <= MAX_PIXELS
    ? { width, height, depth }
    : undefined;
}

/** A container finds a zone by its file's name, so the case counts. */
function timeZoneIn(text: string): string | undefined {
  try {
    const { timeZone: known } = new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions();
    if (!/^[a-z][\w/+-]*$/i.test(text)) return undefined;
    return known.toLowerCase() === text.toLowerCase() ? known : text;
  } catch {
    return undefined;
  }
}
