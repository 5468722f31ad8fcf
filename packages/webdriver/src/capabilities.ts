export type Capabilities = Readonly<Record<string, unknown>>;

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value if it is an object, or else an empty one. */
export function objectOf(value: unknown): Record<string, unknown> {
  return isJsonObject(value) ? value : {};
}

/** A capability as text, or empty if it is absent or something else. */
export function textOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

/** Clients send booleans as text too. */
export function isTrue(value: unknown): boolean {
  return value === true || textOf(value).toLowerCase() === 'true';
}

export function omit(capabilities: Capabilities, ...keys: readonly string[]): Capabilities {
  return Object.fromEntries(Object.entries(capabilities).filter(([key]) => !keys.includes(key)));
}

/** Appium starts an app, not a browser, for these. */
export function isAppRequest(capabilities: Capabilities): boolean {
  return ['appium:app', 'appium:appPackage', 'appium:bundleId'].some(
    (key) => textOf(capabilities[key]) !== '',
  );
}
