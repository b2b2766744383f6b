import type { CommandModule } from 'yargs';
import { numeric } from '../../../batch/job/rules.js';
import { MACHINE } from '../../../batch/job/settings.js';
import { commandLine, givenOf, QUEUE_FLAG, QUIET_FLAG, withSettings } from '../flags.js';

interface Flags extends Record<string, unknown> {
  queue: string;
  root: string[];
  allowUrls?: boolean;
  quiet?: boolean;
}

const LEASE_SECONDS = 30;
/** BullMQ, the Redis client, and the report of a large run. */
const QUEUE_BYTES = 64 * 2 ** 20;

const SETTINGS = {
  ...MACHINE,
  lease: {
    rule: numeric('integer', 1, 3600),
    help: "Seconds of silence after which this worker's images go to another",
    otherwise: `${LEASE_SECONDS}`,
  },
};

export const worker: CommandModule<object, Flags> = {
  command: 'worker',
  describe: 'Compute the images that jobs put on a queue',
  builder: (parser) =>
    withSettings(parser, { Machine: SETTINGS })
      .options({
        queue: { ...QUEUE_FLAG, demandOption: true },
        root: {
          type: 'string',
          array: true,
          requiresArg: true,
          demandOption: true,
          describe: 'The folders that it may read and write; tasks for other paths fail',
        },
        'allow-urls': {
          type: 'boolean',
          describe: 'Let jobs name http and https URLs, which this worker then fetches',
        },
        quiet: QUIET_FLAG,
      })
      .example('$0 worker --queue redis://queue.example --root /data', 'Serve jobs under /data until stopped'),
  async handler(flags) {
    const { readSection } = await import('../../../batch/job/job.js');
    const { lease = LEASE_SECONDS, ...settings } = readSection(
      SETTINGS,
      givenOf(flags, SETTINGS),
      ['options'],
      commandLine(),
    );
    const roots = (await import('../../../batch/queue/roots.js')).createRoots(flags.root, flags.allowUrls);
    const [{ connected }, { serve }, { openMachine }, { openIsolated }, { createProgress }, { stopSignal }] =
      await Promise.all([
        import('../queued.js'),
        import('../../../batch/queue/serve.js'),
        import('../../../batch/machine.js'),
        import('../../../batch/isolated.js'),
        import('../progress.js'),
        import('../stop.js'),
      ]);
    await connected(
      flags.queue,
      async (connection) => {
        const watcher = createProgress(stopSignal(), flags.quiet);
        const machine = await openMachine(settings, QUEUE_BYTES, watcher.onNote);
        watcher.onNote(`serving ${connection.address} with ${machine.threads} thread${machine.threads > 1 ? 's' : ''}`);
        const isolated = openIsolated(settings, QUEUE_BYTES);
        // BullMQ keeps trying to reach a server that is away, which would keep the process alive.
        await serve({ connection, machine, isolated, roots, watcher, leaseSeconds: lease }).finally(() =>
          setImmediate(() => process.exit()),
        );
      },
      'always',
    );
  },
};
