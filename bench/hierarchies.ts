// The two recipes that build a watershed hierarchy and cut it by count, as whole commands from file to file.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { pixelCount } from '../src/core/raster/box.js';
import { bandOf, type Window } from '../src/core/raster/window.js';
import { measureCommand, median } from './command.js';
import { benchImage } from './images.js';
import { AGAINST_HELP, RawImage } from './outside.js';

const flags = yargs(hideBin(process.argv))
  .usage('npm run bench -- hierarchies [8-BIT RGB FILE | KIND:WxH:u8:3]')
  .options({
    against: { type: 'string', describe: AGAINST_HELP },
    only: { type: 'string', choices: ['volume', 'photograph'] },
    threads: { type: 'number', default: 2 },
    runs: { type: 'number', default: 3 },
  })
  .example('npm run bench -- hierarchies photo.jpg --against ./reference', '')
  .strictOptions()
  .parseSync();

const RECIPES = [
  { name: 'volume', bands: 1, options: '--emit volume --map volume --regions 1000' },
  {
    name: 'photograph',
    bands: 3,
    options: '--colour lab --smooth 0.7 --connectivity 8 --map volume --regions 200 --outputs labels,mean,contours',
  },
];

async function saveTiff({ box: { width, height }, bands, data }: Window, path: string): Promise<void> {
  const pixels = width * height;
  const interleaved = new Uint8Array(data.length).map((_, at) => data[(at % bands) * pixels + Math.floor(at / bands)]);
  await sharp(interleaved, { raw: { width, height, channels: bands as 1 | 3 } })
    .toColourspace(bands > 1 ? 'srgb' : 'b-w')
    .tiff({ compression: 'none' })
    .toFile(path);
}

/** The page faults of this process's children so far, where the system tells them. */
function childFaults(): number {
  const file = '/proc/self/stat';
  return existsSync(file) ? Number(readFileSync(file, 'utf8').split(') ')[1].split(' ')[8]) : Number.NaN;
}

const { name, load } = benchImage(String(flags._[0] ?? 'textured:4500x3000:u8:3'), {});
const colour = await load();
const pixels = pixelCount(colour.box);
const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));

function run(file: string, options: string): ReturnType<typeof measureCommand> & { faults: number } {
  const common = ['--out', join(folder, 'out'), '--threads', flags.threads, '--force', '--quiet'];
  const before = childFaults();
  const usage = measureCommand(['run', join(folder, file), ...common, ...options.split(' ')]);
  return { ...usage, faults: childFaults() - before };
}

try {
  console.log(`${name}: ${(pixels / 1e6).toFixed(1)} Mpx, ${flags.threads} threads, medians of ${flags.runs}`);
  for (const recipe of RECIPES.filter(({ name }) => name === (flags.only ?? name))) {
    const image = recipe.bands > 1 ? colour : bandOf(colour, 1);
    await saveTiff(image, join(folder, 'image.tif'));
    // The other program finds W¹ and W² of the same pixels, with its usual 4 neighbours.
    const raw = new RawImage(image, 4, folder);
    const runs = Array.from({ length: flags.runs }, () => ({
      ...run('image.tif', recipe.options),
      other: flags.against ? raw.time(flags.against) : 0,
    }));
    const [seconds, cpu, peak, faults, other] = (['seconds', 'cpuSeconds', 'peak', 'faults', 'other'] as const).map(
      (key) => median(runs.map((usage) => usage[key])),
    );
    const { timings } = JSON.parse(readFileSync(join(folder, 'out/image.tif/meta.json'), 'utf8')).execution;
    console.log(`  ${recipe.name}: run ${recipe.options}`);
    console.log(
      `    ${seconds.toFixed(2)} s, ${cpu.toFixed(2)} s of CPU; last run by stage ${JSON.stringify(timings)}`,
    );
    if (other) console.log(`    ${(other / seconds).toFixed(2)}× the speed of the other, at ${other.toFixed(2)} s`);
    console.log(`    ${faults} page faults; a peak of ${(peak / pixels).toFixed(1)} bytes a pixel, with Node itself`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
