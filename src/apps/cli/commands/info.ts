import type { CommandModule } from 'yargs';
import { READING } from '../../../batch/job/reading.js';
import { COMPUTING, MACHINE, WRITING } from '../../../batch/job/settings.js';
import { commandLine, givenOf, inputsOf, JSON_FLAG, withSettings } from '../flags.js';
import { print, printError } from '../print.js';

/** The other settings of `run` that decide how much memory an image needs. */
const SIZING = {
  connectivity: COMPUTING.connectivity,
  metric: COMPUTING.metric,
  emit: WRITING.emit,
  threads: { ...MACHINE.threads, otherwise: 'one per core' },
};

export const info: CommandModule = {
  command: 'info [inputs..]',
  describe: 'Show how images will be read, and the memory they need',
  builder: (parser) =>
    withSettings(
      parser.positional('inputs', { type: 'string', describe: 'Files, folders, globs or URLs', default: undefined }),
      { Reading: READING, 'As for run': SIZING },
    )
      .options({ json: JSON_FLAG })
      .example('$0 info scene.tif', 'Axes, sample type, masks, georeferencing and memory')
      .example('$0 info slices --stack volume --json', 'Numbered slices as one volume, for a script'),
  async handler(flags) {
    const [{ readSection }, { describeInputs }, { formatInfo }] = await Promise.all([
      import('../../../batch/job/job.js'),
      import('../info.js'),
      import('../info-text.js'),
    ]);
    const settings = { ...READING, ...SIZING };
    const options = readSection(settings, givenOf(flags, settings), ['options'], commandLine());
    const images = [];
    for await (const image of describeInputs(inputsOf(flags), options)) {
      if (flags.json) images.push(image);
      if (!('format' in image)) {
        printError(`ultrashed: ${image.error}`);
        process.exitCode = 1;
      } else if (!flags.json) print(formatInfo(image).trimEnd());
    }
    if (flags.json) print(JSON.stringify({ images }, null, 2));
  },
};
