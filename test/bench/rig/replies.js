export const ELEMENT =
  '{"value":{"element-6066-11e4-a52e-4f735466cecf":"f.0123456789ABCDEF.d.0123456789ABCDEF.e.1"}}';
export const SCREENSHOT = `{"value":"${'iVBORw0K'.repeat(250_000)}"}`;
