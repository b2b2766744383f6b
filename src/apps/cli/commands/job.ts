import type { CommandModule } from 'yargs';
import { MACHINE, SELECTING } from '../../../batch/job/settings.js';
import { UsageError } from '../../../core/errors.js';
import { commandLine, DRY_RUN_FLAG, givenOf, JSON_FLAG, QUEUE_FLAG, QUIET_FLAG, withSettings } from '../flags.js';
import { print } from '../print.js';

interface Flags extends Record<string, unknown> {
  file?: string;
  queue?: string;
}

export const job: CommandModule<object, Flags> = {
  command: 'job [file]',
  describe: 'Run a job file, here or on many machines',
  builder: (parser) =>
    withSettings(parser, { 'Over the file': { ...MACHINE, ...SELECTING } })
      .positional('file', { type: 'string', describe: 'YAML or JSON with inputs, output, options and cuts' })
      .options({
        queue: QUEUE_FLAG,
        wait: { type: 'boolean', describe: 'With --queue, stay until the workers have finished' },
        schema: { type: 'boolean', describe: 'Print the JSON Schema of job files' },
        'dry-run': DRY_RUN_FLAG,
        json: JSON_FLAG,
        quiet: QUIET_FLAG,
      })
      .example('$0 job job.yaml', 'Do what is new')
      .example('$0 job job.yaml --shard 3/8', 'One task of a job array')
      .example('$0 job job.yaml --queue redis://queue.example --wait', 'Share the images among workers'),
  async handler(flags) {
    if (flags.schema) return print(JSON.stringify((await import('../../../batch/job/schema.js')).jobSchema(), null, 2));
    if (flags.file === undefined) throw new UsageError('name a job file (see "ultrashed job --help")');
    if (flags.wait && flags.queue === undefined) throw new UsageError('--wait needs --queue');
    const misplaced = flags.queue !== undefined && Object.keys(givenOf(flags, MACHINE))[0];
    if (misplaced) throw new UsageError(`with --queue, --${misplaced} is a flag of each "ultrashed worker"`);

    const [{ readJobFile }, { readSection }] = await Promise.all([
      import('../../../batch/job/file.js'),
      import('../../../batch/job/job.js'),
    ]);
    const job = readJobFile(flags.file);
    const overriding = { ...MACHINE, ...SELECTING };
    Object.assign(job.options, readSection(overriding, givenOf(flags, overriding), ['options'], commandLine()));
    if (flags.queue === undefined || flags.dryRun) return (await import('../execute.js')).execute(job, flags as object);
    const { connected, enqueue } = await import('../queued.js');
    await connected(
      flags.queue,
      (connection) => enqueue(connection, job, flags as object),
      flags.wait ? 'run' : 'moment',
    );
  },
};
