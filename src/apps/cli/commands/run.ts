import type { CommandModule } from 'yargs';
import { READING } from '../../../batch/job/reading.js';
import { COMPUTING, CUTTING, MACHINE, OUTPUTTING, SELECTING, WRITING } from '../../../batch/job/settings.js';
import { runInputs, withBatchFlags } from '../batch-command.js';

export const run: CommandModule = {
  command: 'run [inputs..]',
  describe: "Compute W¹, W² and the paper's other maps of images",
  builder: (parser) =>
    withBatchFlags(parser, {
      Writing: WRITING,
      Reading: READING,
      Computing: COMPUTING,
      Cutting: { ...CUTTING, ...OUTPUTTING },
      Machine: MACHINE,
      Batch: SELECTING,
    })
      .example('$0 run photos --out results', 'W¹, W² and a preview of every image')
      .example('$0 run "scenes/*.tif" --out results --memory 1G', 'Scenes of any size in 1 GiB')
      .example('$0 run slices --out results --stack volume --omega 40', 'Numbered slices as one volume, cut at ω = 40'),
  handler: runInputs,
};
