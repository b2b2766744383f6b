import type { CommandModule } from 'yargs';
import { UsageError } from '../../../core/errors.js';
import { print, printError } from '../print.js';

interface Arguments {
  dir: string;
  port?: number;
  memory?: string;
  json?: boolean;
}

/** More would count larger images whole, but after a longer wait than a page should have. */
const USUAL_MEMORY = 2 * 2 ** 30;

export const view: CommandModule<object, Arguments> = {
  command: 'view <dir>',
  describe: 'Look at results in a browser, and choose a cut with sliders',
  builder: (yargs) =>
    yargs
      .positional('dir', { type: 'string', demandOption: true, describe: 'The output folder of a run, or one result' })
      .options({
        port: {
          type: 'number',
          requiresArg: true,
          describe: 'The port on 127.0.0.1; 0 is any free one',
          defaultDescription: '8420 if free',
        },
        memory: {
          type: 'string',
          requiresArg: true,
          describe: 'The memory for counting regions; a larger image is counted a part at a time',
          defaultDescription: '2G',
        },
        json: { type: 'boolean', describe: 'Print the address as JSON' },
      })
      .example('$0 view results', 'Serve the folder, and print the address to open')
      .example('$0 view results/scene.tif --port 9000', 'Show one result, on a port of your choice'),
  async handler({ dir, port, memory, json }) {
    if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= 65535))
      throw new UsageError(`--port must be a whole number from 0 to 65535, but is ${port}`);
    const { defaultMemory, parseBytes } = await import('../../../runtime/memory.js');
    const { startViewer } = await import('../../viewer/server.js');
    const bytes = memory === undefined ? Math.min(USUAL_MEMORY, defaultMemory()) : parseBytes(memory);
    const { url, close } = await startViewer(dir, { port, memory: bytes });
    const stopped = new Promise((resolve) => {
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, resolve);
    });
    print(json ? JSON.stringify({ url }) : url);
    printError('Open this address in a browser. Ctrl-C stops the viewer.');
    await stopped;
    await close();
  },
};
