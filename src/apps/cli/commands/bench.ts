import type { CommandModule } from 'yargs';
import { UsageError } from '../../../core/errors.js';
import type { Connectivity, Metric } from '../../../core/raster/grid.js';
import { SAMPLE_TYPES, type SampleType } from '../../../core/raster/samples.js';
import { printError } from '../print.js';

interface Flags {
  images?: string[];
  sizes?: string;
  types?: string;
  connectivity?: Connectivity;
  metric: Metric;
  seconds: number;
  json: boolean;
}

const SIZES = '256,1024';
const TYPES = 'u8,u16,f32';
const LONGEST_SIDE = 4096;
const MOST_SECONDS = 600;

function parseSizes(text: string): number[] {
  const sizes = text.split(',').map(Number);
  if (sizes.every((side) => Number.isInteger(side) && side >= 1 && side <= LONGEST_SIDE)) return sizes;
  throw new UsageError(`--sizes must list whole numbers from 1 to ${LONGEST_SIDE}, but is "${text}"`);
}

function parseTypes(text: string): SampleType[] {
  const types = text.split(',').map((type) => type.trim()) as SampleType[];
  if (types.every((type) => SAMPLE_TYPES.includes(type))) return types;
  throw new UsageError(`--types must list some of ${SAMPLE_TYPES.join(', ')}, but is "${text}"`);
}

export const bench: CommandModule<object, Flags> = {
  command: 'bench [images..]',
  describe: 'Compare the gradient stage on plain JavaScript, SIMD and each GPU path',
  builder: (parser) =>
    parser
      .positional('images', { type: 'string', array: true, describe: 'Files to measure in place of generated images' })
      .options({
        sizes: { type: 'string', defaultDescription: SIZES, describe: 'Sides of the generated images' },
        types: { type: 'string', defaultDescription: TYPES, describe: 'Sample types of the generated images' },
        connectivity: { type: 'number', choices: [4, 8, 6] as const, describe: '4 for a plane, 6 for a volume' },
        metric: { choices: ['linf', 'l1', 'l2'] as const, default: 'linf' as const, describe: 'How bands combine' },
        seconds: { type: 'number', default: 0.2, describe: 'The least time for each measurement' },
        json: { type: 'boolean', default: false, describe: 'Print JSON' },
      })
      .example('$0 bench --sizes 512,2048 --types u16', 'Measure generated images')
      .example('$0 bench scene.tif --metric l2 --json', 'Measure your own data'),
  async handler({ images = [], sizes, types, connectivity, metric, seconds, json }) {
    if (images.length > 0 && (sizes ?? types) !== undefined)
      throw new UsageError('--sizes and --types are for generated images; give either them or image files');
    if (!(seconds >= 0 && seconds <= MOST_SECONDS))
      throw new UsageError(`--seconds must be from 0 to ${MOST_SECONDS}, but is ${seconds}`);
    const generated = { sizes: parseSizes(sizes ?? SIZES), types: parseTypes(types ?? TYPES) };
    const { isSound, runBench } = await import('../../bench/bench.js');
    const { formatBench } = await import('../../bench/table.js');
    const onCase = (name: string, index: number, count: number): void =>
      void printError(`measuring ${index + 1} of ${count}: ${name}`);
    const report = await runBench({ images, ...generated, connectivity, metric, seconds, onCase });
    process.stdout.write(json ? `${JSON.stringify(report, null, 2)}\n` : formatBench(report));
    if (isSound(report)) return;
    printError('ultrashed: a back end failed or gave other bytes than the reference; do not use it here');
    process.exitCode = 1;
  },
};
