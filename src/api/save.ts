import { PATH } from '../batch/job/rules.js';
import { OUTPUTTING, WRITING } from '../batch/job/settings.js';
import { UsageError } from '../core/errors.js';
import { wholeBox } from '../core/raster/box.js';
import { DIRECTIONS } from '../core/raster/grid.js';
import { readWindow } from '../io/read/window.js';
import { writeRaster } from '../io/write/whole.js';
import { prepareDestinations } from '../pipeline/cut/destinations.js';
import { edgesNeed, edgesOf } from '../pipeline/cut/edges.js';
import { type CutFiles, extensionOf } from '../pipeline/cut/files.js';
import { openWriting, readsSource } from '../pipeline/cut/job.js';
import { knownOf } from '../pipeline/cut/known.js';
import { CUT_OUTPUTS, type CutOutput } from '../pipeline/cut/request.js';
import { writeCut, writingStages } from '../pipeline/cut/to-files.js';
import { inTurn, NO_NEED } from '../pipeline/need.js';
import { inStages, needOf } from '../pipeline/stages.js';
import { edgesSpec } from '../pipeline/values/edges.js';
import { rasterBytes } from '../pipeline/values/raster.js';
import { CALLBACKS, checkOptions, describeValue, WORK } from './options.js';
import type { Hierarchy, Regions, SaveFiles, SaveOptions } from './types.js';
import { contentOf, imageUnder, kindOf } from './values.js';
import { complete, subjectOf, type Working } from './work.js';

type Checked = Omit<SaveOptions, 'memory'> & Working;

const BY_EXTENSION: Record<string, CutOutput> = {
  '.csv': 'table',
  '.geojson': 'polygons',
  '.json': 'polygons',
  '.gpkg': 'polygons',
};
const MAP_FORMATS: Record<string, 'tiff' | 'npy' | 'zarr'> = {
  '.zarr': 'zarr',
  '.tif': 'tiff',
  '.tiff': 'tiff',
  '.npy': 'npy',
};
const FILES = Object.fromEntries(CUT_OUTPUTS.map((output) => [output, { rule: PATH, help: '' }]));

async function saveRegions(regions: Regions, to: string | SaveFiles, options: Checked): Promise<void> {
  const { labelling, cut, hierarchy } = contentOf('save', 'regions', regions);
  const { hierarchies, segmented, inputs } = contentOf('save', 'hierarchy', hierarchy);
  const named = typeof to === 'string' ? { [BY_EXTENSION[extensionOf(to)] ?? 'labels']: to } : to;
  const files = checkOptions<CutFiles>('save', named, FILES, []);
  if (Object.keys(files).length === 0) throw new UsageError(`save: name a file for one of ${CUT_OUTPUTS.join(', ')}`);
  const image = imageUnder('save', regions, options.image);
  const needing = readsSource(files, options.measure);
  if (needing && !image)
    throw new UsageError(`save: ‘${needing}’ reads the source's pixels, which are gone; give them as ‘image’`);
  const made = { ...image?.reading, compression: options.compression, segment: segmented };
  const measure = options.measure ?? (options.image && (image?.reading.bands ?? 'all'));
  const writing = await openWriting(files, { ...options, measure }, labelling.grid, image?.source, made);
  const imagePath = image?.source.storage.kind === 'memory' ? undefined : image?.source.path;
  prepareDestinations(Object.values(files), [...inputs, imagePath]);
  await complete(subjectOf(labelling.grid), options, (threads) => {
    const stages = writingStages(knownOf(hierarchies), cut, writing, threads);
    return {
      need: needOf(stages),
      run: (context) => writeCut(hierarchies, cut, labelling, writing, inStages(stages, context)),
    };
  });
}

async function saveHierarchy(hierarchy: Hierarchy, path: string | SaveFiles, options: Checked): Promise<void> {
  const { hierarchies, inputs } = contentOf('save', 'hierarchy', hierarchy);
  const { grid } = hierarchies;
  const format = typeof path === 'string' && MAP_FORMATS[extensionOf(path)];
  if (!format)
    throw new UsageError(`save: an edge map's file must end in .tif, .npy or .zarr, but is ${describeValue(path)}`);
  prepareDestinations([path], inputs);
  const frameBytes = rasterBytes({ ...edgesSpec(grid, 'f64'), frames: 1 });
  await complete(subjectOf(grid), options, (threads) => ({
    need: inTurn([
      edgesNeed(knownOf(hierarchies), hierarchy.map, threads),
      { ...NO_NEED, least: frameBytes, most: frameBytes },
    ]),
    async run(context) {
      const { levels } = await edgesOf(hierarchies, hierarchy.map, context);
      const layout = {
        ...grid,
        type: levels.type,
        bands: levels.bands,
        bandNames: DIRECTIONS[grid.connectivity].map(({ name }) => name),
      };
      const frameData = async (frame: number) => (await readWindow(levels, frame, wholeBox(grid))).data;
      await writeRaster(path, layout, frameData, { format, compression: options.compression ?? 'deflate' }, context);
    },
  }));
}

/**
 * Writes regions, or a hierarchy as its edge map. The extension chooses the format: for regions, labels as .tif, .npy or
 * .png, the table as .csv, and polygons as .geojson or .gpkg. A file appears only once it is whole.
 *
 * @example
 * await save(regions, 'labels.npy');
 * await save(regions, { contours: 'contours.png', polygons: 'regions.gpkg' }, { simplify: 1 });
 */
export async function save(
  value: Regions | Hierarchy,
  to: string | SaveFiles,
  options: SaveOptions = {},
): Promise<void> {
  const { outputs: _, vector: __, ...table } = { ...OUTPUTTING, compression: WRITING.compression, ...WORK };
  const checked = checkOptions<Checked>('save', options, table, [...CALLBACKS, 'image']);
  if (kindOf(value) === 'hierarchy') await saveHierarchy(value as Hierarchy, to, checked);
  else await saveRegions(value as Regions, to, checked);
}
