import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { CommandModule } from 'yargs';
import type { ResultCut } from '../../../api/cut-result.js';
import { cutJobOf, readSection } from '../../../batch/job/job.js';
import { text as textRule } from '../../../batch/job/rules.js';
import { CUT, OUTPUTTING, RECUTTING, WRITING } from '../../../batch/job/settings.js';
import { UsageError } from '../../../core/errors.js';
import type { CutFiles } from '../../../pipeline/cut/files.js';
import { commandLine, givenOf, JSON_FLAG, QUIET_FLAG, withSettings } from '../flags.js';
import { print } from '../print.js';
import { LIMITS, working } from '../working.js';

interface Flags extends Record<string, unknown> {
  result: string;
  source?: string;
}

const FILES = 'Files to write, of one result:';
const file = (describe: string) => ({ type: 'string', requiresArg: true, group: FILES, describe }) as const;

// A result may hold any edge map, the gradient too.
const WHERE = {
  ...RECUTTING,
  map: { ...RECUTTING.map, rule: textRule('the name of a map'), otherwise: "the result's own" },
};
const { outputs, vector, simplify } = OUTPUTTING;
const HOW = {
  simplify,
  'label-type': { ...OUTPUTTING['label-type'], otherwise: "the result's own" },
  measure: { ...OUTPUTTING.measure, otherwise: "the result's own" },
};
const IN_PLACE = { outputs: { ...outputs, otherwise: 'what each holds' }, vector, name: CUT.name };

function describeCounts(regions: number[]): string {
  const [least, most] = [Math.min, Math.max].map((pick) => regions.reduce((a, b) => pick(a, b)));
  const count = `${least < most ? `${least} to ` : ''}${most} ${most === 1 ? 'region' : 'regions'}`;
  return regions.length > 1 ? `${count} in each of ${regions.length} frames` : count;
}

async function cutToNamedFiles(flags: Flags, request: ResultCut, files: CutFiles): Promise<void> {
  const misplaced = [...Object.keys(givenOf(flags, IN_PLACE)), ...(flags.gather ? ['gather'] : [])][0];
  if (misplaced)
    throw new UsageError(`--${misplaced} is for cuts into the results' own folders; leave out the names of files`);
  const [{ openResult }, { cutResult }] = await Promise.all([
    import('../../../io/result/open.js'),
    import('../../../api/cut-result.js'),
  ]);
  const result = await openResult(flags.result);
  const paths = Object.values(files);
  const { value: regions, warnings } = await working(flags, paths[0], (options) =>
    cutResult(result, request, files, options),
  );
  const line = `${regions ? `${describeCounts(regions)}: ` : ''}${paths.join(', ')}`;
  if (flags.json || !flags.quiet) print(flags.json ? JSON.stringify({ regions, files, warnings }) : line);
}

async function cutInPlace(flags: Flags, cut: ResultCut): Promise<void> {
  // One result has to be told, since a forgotten --out should not change it.
  if (existsSync(join(flags.result, 'meta.json')) && !cut.outputs)
    throw new UsageError(
      'say what to write: --out for labels, or --mean, --contours, --table, --polygons or --linkage; or --outputs, for files in the result itself',
    );
  const [{ cutFolder }, { exitStatusOf, watched }, { stopSignal }] = await Promise.all([
    import('../../../api/cut-folder.js'),
    import('../execute.js'),
    import('../stop.js'),
  ]);
  const limits = {
    ...readSection(LIMITS, givenOf(flags, LIMITS), ['options'], commandLine()),
    gather: flags.gather === true,
    source: flags.source,
  };
  const signal = stopSignal();
  const report = await watched({ output: flags.result }, flags as object, signal, (progress) =>
    cutFolder(flags.result, cut, limits, progress),
  );
  process.exitCode = exitStatusOf(report, signal);
}

export const cut: CommandModule<object, Flags> = {
  command: 'cut <result>',
  describe: 'Cut a result, or a folder of them, into regions again',
  builder: (parser) =>
    withSettings(
      withSettings(parser, { 'Where to cut': WHERE })
        .positional('result', {
          type: 'string',
          demandOption: true,
          describe: "One image's result, or an output folder",
        })
        .options({
          out: { ...file('Labels: .tif, .npy, .png or .zarr'), alias: 'o' },
          mean: file('Each region in its mean colour: .png or .tif'),
          contours: file('Contours over the source: .png or .tif'),
          table: file('A row of measurements for each region: .csv'),
          polygons: file('The outlines of the regions: .geojson or .gpkg'),
          linkage: file('SciPy linkage matrix above the regions: .npy or .npz'),
          source: {
            type: 'string',
            requiresArg: true,
            describe: 'The source image, or the folder of sources, if it has moved',
          },
        }),
      {
        "Or into each result's own folder": { ...IN_PLACE, gather: WRITING.gather },
        'How to write': HOW,
        Machine: LIMITS,
      },
    )
      .options({ json: JSON_FLAG, quiet: QUIET_FLAG })
      .example('$0 cut results/a.jpg --regions 50 --contours a.png', '50 regions, drawn over the image')
      .example('$0 cut results/a.tif --alpha 4 --omega 30 --out labels.tif', 'The (α, ω) partition of a result of run')
      .example(
        '$0 cut results --size 400 --outputs labels,table --gather',
        'Every result again, and one table of them all',
      ),
  async handler(flags) {
    const settings = { ...WHERE, ...HOW, ...IN_PLACE };
    const cut = cutJobOf(readSection(settings, givenOf(flags, settings), ['cuts'], commandLine()));
    const { out: labels, mean, contours, table, polygons, linkage } = flags;
    const named = Object.entries({ labels, mean, contours, table, polygons, linkage }).filter(
      ([, path]) => path !== undefined,
    );
    if (named.length > 0) return cutToNamedFiles(flags, { ...cut, source: flags.source }, Object.fromEntries(named));
    await cutInPlace(flags, cut);
  },
};
