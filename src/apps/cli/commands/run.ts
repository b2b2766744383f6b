import type { CommandModule } from 'yargs';
import { READING } from '../../../batch/job/reading.js';
import { COMPUTING, CUTTING, MACHINE, OPTIONS, SELECTING, WRITING } from '../../../batch/job/settings.js';
import { commandLine, DRY_RUN_FLAG, givenOf, inputsOf, JSON_FLAG, QUIET_FLAG, withSettings } from '../flags.js';

export const run: CommandModule = {
  command: 'run [inputs..]',
  describe: 'Compute the hierarchies of images',
  builder: (parser) =>
    withSettings(
      parser
        .positional('inputs', {
          type: 'string',
          describe: 'Files, folders (with all below them) or globs',
          default: undefined,
        })
        .option('out', {
          type: 'string',
          alias: 'o',
          nargs: 1,
          demandOption: true,
          group: 'Writing:',
          describe: 'The folder for the results',
        }),
      {
        Writing: WRITING,
        Reading: READING,
        Computing: COMPUTING,
        Cutting: CUTTING,
        Machine: MACHINE,
        Batch: SELECTING,
      },
    )
      .option('dry-run', { ...DRY_RUN_FLAG, group: 'Batch:' })
      .options({ json: JSON_FLAG, quiet: QUIET_FLAG })
      .example('$0 run photos --out results', 'W¹, W² and a preview of every image')
      .example('$0 run "scenes/*.tif" --out results --memory 1G', 'Scenes of any size in 1 GiB')
      .example('$0 run photos --out results --regions 200 --min-area 30', 'Straight to labels')
      .example('$0 run slices --out results --stack volume', 'Numbered slices as one volume'),
  async handler(flags) {
    const [{ readJob }, { execute }] = await Promise.all([
      import('../../../batch/job/job.js'),
      import('../execute.js'),
    ]);
    const cut = givenOf(flags, CUTTING);
    const cuts = Object.keys(cut).length > 0 ? [cut] : [];
    const given = { inputs: inputsOf(flags), output: flags.out, options: givenOf(flags, OPTIONS), cuts };
    await execute(readJob(given, commandLine()), flags as object);
  },
};
