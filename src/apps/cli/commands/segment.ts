import type { CommandModule } from 'yargs';
import { READING } from '../../../batch/job/reading.js';
import {
  COMPUTING,
  CUTTING,
  MACHINE,
  OUTPUTTING,
  SEGMENTING,
  SELECTING,
  WRITING,
} from '../../../batch/job/settings.js';
import { SEGMENT_OUTPUTS } from '../../../pipeline/cut/request.js';
import { runInputs, withBatchFlags } from '../batch-command.js';

const { regions, size, level, markers } = CUTTING;
const { connectivity, metric, colour, smooth } = COMPUTING;

export const segment: CommandModule = {
  command: 'segment [inputs..]',
  describe: 'Find the regions, objects or cells of images',
  builder: (parser) =>
    withBatchFlags(parser, {
      Writing: {
        ...OUTPUTTING,
        outputs: { ...OUTPUTTING.outputs, otherwise: SEGMENT_OUTPUTS.join() },
        measure: { ...OUTPUTTING.measure, otherwise: 'all' },
        'label-type': { ...OUTPUTTING['label-type'], otherwise: 'u16 where they fit' },
        ...WRITING,
        emit: { ...WRITING.emit, help: 'Edge maps to add', otherwise: undefined },
      },
      'What to find': {
        ...SEGMENTING,
        regions,
        size,
        level,
        markers,
        'marker-labels': CUTTING['marker-labels'],
        'min-area': CUTTING['min-area'],
        edits: CUTTING.edits,
      },
      Reading: READING,
      Preparing: {
        colour,
        smooth,
        connectivity,
        metric: { ...metric, help: 'How bands combine in the maps of --emit' },
      },
      Machine: MACHINE,
      Batch: SELECTING,
    })
      .example('$0 segment photos --out results', 'Labels, contours and a table for every image')
      .example(
        '$0 segment scene.tif --out results --size 400 --outputs polygons --vector gpkg',
        'Polygons of about 400 pixels each, for a GIS',
      )
      .example(
        '$0 segment plate --out results --find objects --bands 1 --gather',
        'The nuclei of band 1, with all bands measured, in one table',
      ),
  handler: (flags) => runInputs({ ...flags, find: flags.find ?? 'regions' }),
};
