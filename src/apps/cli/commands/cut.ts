import type { CommandModule } from 'yargs';
import type { CutArguments } from '../cut.js';
import { numberFlag } from '../flags.js';

const CUT = 'Where to cut:';
const OUTPUTS = 'What to write:';

const text = (describe: string, group?: string) => ({ type: 'string', requiresArg: true, group, describe }) as const;

export const cut: CommandModule<object, CutArguments> = {
  command: 'cut <result>',
  describe: 'Cut a result into regions: labels, pictures, a table, polygons',
  builder: (yargs) =>
    yargs
      .positional('result', { type: 'string', demandOption: true, describe: "One image's result folder" })
      .options({
        alpha: numberFlag('alpha', 'Join pixels across edges with W¹ at most this', CUT),
        omega: numberFlag('omega', 'Join pixels across edges with W² at most this', CUT),
        map: text('The hierarchy to cut (default: w2)', CUT),
        level: numberFlag('level', 'Join pixels across edges of that map at most this high', CUT),
        regions: numberFlag('regions', 'Cut into exactly this many regions', CUT),
        markers: text('Grow a region from each marker in this image', CUT),
        'min-area': numberFlag('min-area', 'Leave no region of fewer pixels', CUT),
        out: { ...text('Labels: .tif, .npy or .png', OUTPUTS), alias: 'o' },
        mean: text('Each region in its mean colour: .png or .tif', OUTPUTS),
        contours: text('Contours over the source: .png or .tif', OUTPUTS),
        table: text('A row of measurements for each region: .csv', OUTPUTS),
        polygons: text('The outlines of the regions: .geojson', OUTPUTS),
        linkage: text('SciPy linkage matrix above the regions, or the pixels: .npy or .npz', OUTPUTS),
        source: text('The source image, if it has moved'),
        memory: text("The most that the process may hold, such as 1G (default: half of the machine's)"),
        threads: { type: 'number', requiresArg: true, describe: 'Worker threads (default: one per core)' },
        json: { type: 'boolean', describe: 'Print the outcome as JSON' },
      })
      .example('$0 cut results/cell.png --alpha 4 --omega 30 --out labels.tif', 'The (α, ω) partition')
      .example('$0 cut results/cell.png --regions 50 --min-area 20 --contours cell.png', '50 regions, none tiny'),
  handler: async (given) => (await import('../cut.js')).cutCommand(given),
};
