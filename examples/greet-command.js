// A sub-command with a section of its own in the configuration.
// wdgrid --plugin ./examples/greet-command.js greet team --set greet.times=2
import { definePlugin } from 'wdgrid';

export default definePlugin(({ config }) => ({
  name: 'greeter',
  commands: [
    {
      name: 'greet',
      description: 'Say hello',
      configure: ([name = 'world']) => ({
        run() {
          const line = `${config.get('greet', 'word') ?? 'Hello'}, ${name}${config.getBool('greet', 'loud') ? '!' : '.'}`;
          for (let left = config.getInt('greet', 'times') ?? 1; left > 0; left--) console.log(line);
        },
      }),
    },
  ],
}));
