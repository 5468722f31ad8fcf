/** Each platform is its family, then its names, the usual one first. */
const PLATFORMS: readonly (readonly [family: string, ...names: string[]])[] = [
  ['', 'windows'],
  ['windows', 'xp', 'winnt', 'windows nt', 'windows_nt', 'windows xp', 'windows server 2003'],
  ['windows', 'windows vista', 'vista', 'windows server 2008'],
  ['windows', 'windows 7', 'win7'],
  ['windows', 'windows 8', 'win8', 'windows server 2012'],
  ['windows', 'windows 8.1', 'win8.1'],
  ['windows', 'windows 10', 'win10'],
  ['windows', 'windows 11', 'win11'],
  ['', 'mac', 'darwin', 'macos', 'mac os x', 'os x'],
  ...Object.entries({
    'snow leopard': '10.6',
    'mountain lion': '10.8',
    mavericks: '10.9',
    yosemite: '10.10',
    'el capitan': '10.11',
    sierra: '10.12',
    'high sierra': '10.13',
    mojave: '10.14',
    catalina: '10.15',
    'big sur': '11.0',
    monterey: '12.0',
    ventura: '13.0',
    sonoma: '14.0',
    sequoia: '15.0',
  }).map(([name, version]) => ['mac', name, `os x ${version}`, `macos ${version}`] as const),
  ['', 'unix', 'solaris', 'bsd'],
  ['unix', 'linux'],
  ['', 'android', 'dalvik'],
  ['', 'any', ''],
];

const BY_NAME = new Map(
  PLATFORMS.flatMap(([family, ...names]) =>
    names.map((name) => [name, { family, name: names[0] ?? name }] as const),
  ),
);

function platformOf(text: string): { family: string; name: string } {
  const name = text.trim().toLowerCase();
  return BY_NAME.get(name) ?? { family: '', name };
}

/** Families work one way: `windows` fits `Windows 11`, not the reverse. An unknown name is compared as text. */
export function platformFits(asked: string, offered: string): boolean {
  const { name } = platformOf(asked);
  if (name === 'any') return true;
  const slot = platformOf(offered);
  return name === slot.name || name === slot.family;
}
