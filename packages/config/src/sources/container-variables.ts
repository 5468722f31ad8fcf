/**
 * Selenium Grid gives its containers all of its own `SE_*`. Those would hand them the grid's passwords, so these are only
 * the ones that set up an image's screen, VNC, browser and log.
 */
const FOR_CONTAINERS =
  /^(?:LANGUAGE|SE_(?:SCREEN_\w+|VNC_(?:NO_PASSWORD|PASSWORD|VIEW_ONLY|ULIMIT)|START_\w+|BROWSER_ARGS_\w+|LOG_LEVEL|OFFLINE|NODE_ENABLE_CDP))$/;

export const containerVariablesIn = (env: NodeJS.ProcessEnv) =>
  Object.keys(env).filter((name) => env[name] && FOR_CONTAINERS.test(name));
