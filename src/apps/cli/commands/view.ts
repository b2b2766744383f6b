import { resolve } from 'node:path';
import type { CommandModule } from 'yargs';
import { UsageError } from '../../../core/errors.js';
import { isUrl } from '../../../io/read/store/url.js';
import { print, printError } from '../print.js';

interface Arguments {
  dir: string;
  port?: number;
  memory?: string;
  source?: string;
  json?: boolean;
}

export const view: CommandModule<object, Arguments> = {
  command: 'view <dir>',
  describe: 'Look at results in a browser, change their cuts, and download them',
  builder: (yargs) =>
    yargs
      .positional('dir', {
        type: 'string',
        demandOption: true,
        describe: 'The output folder of segment or run, or one result',
      })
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
          describe: 'The memory for a cut, and for counting the regions of an edge map',
          defaultDescription: "half of the machine's, and 2G for counting",
        },
        source: { type: 'string', requiresArg: true, describe: 'The source image of one result, if it has moved' },
        json: { type: 'boolean', describe: 'Print the address as JSON' },
      })
      .example('$0 view results', 'Serve the folder, and print the address to open')
      .example('$0 view results/scene.tif --port 9000', 'Show one result, on a port of your choice'),
  async handler({ dir, port, memory, source, json }) {
    if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= 65535))
      throw new UsageError(`--port must be a whole number from 0 to 65535, but is ${port}`);
    const { parseBytes } = await import('../../../runtime/memory.js');
    const { startViewer } = await import('../../viewer/server.js');
    const { url, close } = await startViewer(dir, {
      port,
      memory: memory === undefined ? undefined : parseBytes(memory),
      source: source === undefined || isUrl(source) ? source : resolve(source),
    });
    const stopped = new Promise((stop) => {
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, stop);
    });
    print(json ? JSON.stringify({ url }) : url);
    printError('Open this address in a browser. Ctrl-C stops the viewer.');
    await stopped;
    await close();
  },
};
