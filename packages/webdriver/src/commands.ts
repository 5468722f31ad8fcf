/** Under which a reply or an argument names an element. */
export const ELEMENT_KEY = 'element-6066-11e4-a52e-4f735466cecf';

/** By method and path after `/session/{id}`, with `*` for an id or a name. */
const NAMES = new Map(
  Object.entries({
    'DELETE ': 'Delete Session',
    'GET timeouts': 'Get Timeouts',
    'POST timeouts': 'Set Timeouts',
    'POST url': 'Navigate To',
    'GET url': 'Get Current URL',
    'POST back': 'Back',
    'POST forward': 'Forward',
    'POST refresh': 'Refresh',
    'GET title': 'Get Title',
    'GET window': 'Get Window Handle',
    'DELETE window': 'Close Window',
    'POST window': 'Switch To Window',
    'GET window/handles': 'Get Window Handles',
    'POST window/new': 'New Window',
    'POST frame': 'Switch To Frame',
    'POST frame/parent': 'Switch To Parent Frame',
    'GET window/rect': 'Get Window Rect',
    'POST window/rect': 'Set Window Rect',
    'POST window/maximize': 'Maximize Window',
    'POST window/minimize': 'Minimize Window',
    'POST window/fullscreen': 'Fullscreen Window',
    'GET element/*': 'Get Active Element',
    'GET element/*/shadow': 'Get Element Shadow Root',
    'POST element': 'Find Element',
    'POST elements': 'Find Elements',
    'POST element/*/element': 'Find Element From Element',
    'POST element/*/elements': 'Find Elements From Element',
    'POST shadow/*/element': 'Find Element From Shadow Root',
    'POST shadow/*/elements': 'Find Elements From Shadow Root',
    'GET element/*/selected': 'Is Element Selected',
    'GET element/*/displayed': 'Is Element Displayed',
    'GET element/*/attribute/*': 'Get Element Attribute',
    'GET element/*/property/*': 'Get Element Property',
    'GET element/*/css/*': 'Get Element CSS Value',
    'GET element/*/text': 'Get Element Text',
    'GET element/*/name': 'Get Element Tag Name',
    'GET element/*/rect': 'Get Element Rect',
    'GET element/*/enabled': 'Is Element Enabled',
    'GET element/*/computedrole': 'Get Computed Role',
    'GET element/*/computedlabel': 'Get Computed Label',
    'POST element/*/click': 'Element Click',
    'POST element/*/clear': 'Element Clear',
    'POST element/*/value': 'Element Send Keys',
    'GET source': 'Get Page Source',
    'POST execute/sync': 'Execute Script',
    'POST execute/async': 'Execute Async Script',
    'GET cookie': 'Get All Cookies',
    'GET cookie/*': 'Get Named Cookie',
    'POST cookie': 'Add Cookie',
    'DELETE cookie/*': 'Delete Cookie',
    'DELETE cookie': 'Delete All Cookies',
    'POST actions': 'Perform Actions',
    'DELETE actions': 'Release Actions',
    'POST alert/dismiss': 'Dismiss Alert',
    'POST alert/accept': 'Accept Alert',
    'GET alert/text': 'Get Alert Text',
    'POST alert/text': 'Send Alert Text',
    'GET screenshot': 'Take Screenshot',
    'GET element/*/screenshot': 'Take Element Screenshot',
    'POST print': 'Print Page',
    'POST file': 'Upload File',
    'POST se/file': 'Upload File',
    'GET se/files': 'List Downloads',
    'GET se/files/*': 'Get Download',
    'POST se/files': 'Get Download',
    'DELETE se/files': 'Delete Downloads',
    'POST se/event': 'Post Event',
    'GET se/bidi': 'Open BiDi Socket',
    'GET se/cdp': 'Open CDP Socket',
    'GET se/fwd': 'Open CDP Socket',
    'GET se/vnc': 'Open VNC Socket',
  }),
);

const VARIABLE = /^(element|shadow|cookie|se\/files)\/[^/]+/;
const SECOND_VARIABLE = /\/(attribute|property|css)\/[^/]+$/;

/** What follows `/session/{id}` in a command's path or URI. */
export function commandPath(path: string): string {
  const start = path.indexOf('/', '/session/'.length);
  return start < 0 ? '' : path.slice(start);
}

/** The name that the W3C standard or Selenium gives a command, if there is one. */
export function commandName(method: string, path: string): string | undefined {
  const command = commandPath(path).slice(1);
  const template = () => command.replace(VARIABLE, '$1/*').replace(SECOND_VARIABLE, '/$1/*');
  return NAMES.get(`${method} ${command}`) ?? NAMES.get(`${method} ${template()}`);
}

/** A standard command's path with its variable parts in braces, of which there are few. Nothing for any other. */
export function commandRoute(method: string, path: string): string | undefined {
  if (commandName(method, path) === undefined) return undefined;
  const command = commandPath(path).slice(1);
  const template = NAMES.has(`${method} ${command}`)
    ? command
    : command
        .replace(
          VARIABLE,
          (_, kind: string) => `${kind}/{${/element|shadow/.test(kind) ? `${kind}Id` : 'name'}}`,
        )
        .replace(SECOND_VARIABLE, '/$1/{name}');
  return `/session/{id}${template && `/${template}`}`;
}

export function isQuit({ method, path }: { readonly method: string; readonly path: string }): boolean {
  return method === 'DELETE' && /^\/session\/[^/]+\/?$/.test(path);
}
