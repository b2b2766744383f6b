import { linkageOf } from '../../core/cut/linkage.js';
import { InputError, UsageError } from '../../core/errors.js';
import { dendrogramSvg } from '../../core/picture/dendrogram.js';
import { wholeBox } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { countPixels } from '../../core/regions/partition.js';
import { readWindow } from '../../io/read/window.js';
import { openMap, openResult, type Result } from '../../io/result/open.js';
import { type EdgeStyle, writeEdgePicture } from '../../io/write/edge-picture.js';
import { writeParts } from '../../io/write/file.js';
import { cutBytesOf } from '../../pipeline/cut/cut.js';
import { checkEdgeMaps, checkMemory, extensionOf } from '../../pipeline/cut/plan.js';
import { checkCut, hierarchyOf, needsGradient } from '../../pipeline/cut/request.js';
import { type FrameCut, frameForest, segment } from '../../pipeline/cut/segment.js';
import { findSource } from '../../pipeline/cut/source.js';
import { defineTask } from '../../runtime/task.js';
import { print } from './print.js';
import { checkDestinations, shareMachine, withWorkers } from './setup.js';

export interface RenderArguments {
  result: string;
  out: string;
  map: string;
  scale: EdgeStyle['scale'];
  frame: number;
  grid?: EdgeStyle['grid'];
  slice?: number;
  regions?: number;
  minArea?: number;
  memory?: string;
  json?: boolean;
}

const DEFAULT_LEAVES = 32;
const MOST_LEAVES = 10_000;

export const drawMap = defineTask(
  import.meta.url,
  'drawMap',
  async (job: EdgeStyle & { result: Result; out: string; map: string; frame: number; slice: number }) => {
    const map = await openMap(job.result, job.map);
    const plane = await readWindow(map, job.frame, { ...wholeBox(map), z: job.slice, depth: 1 });
    // Edges to the next slice do not show.
    const bands = plane.bands === 3 ? 2 : plane.bands;
    const data = plane.data.subarray(0, bands * map.width * map.height);
    return writeEdgePicture(job.out, { ...plane, bands, data }, job);
  },
);

export const drawDendrogram = defineTask(
  import.meta.url,
  'drawDendrogram',
  async (job: FrameCut & Pick<RenderArguments, 'out' | 'scale'>) => {
    const forest = await frameForest(job);
    const cut = await segment(forest, job);
    const pixels = countPixels({ ...job.result.meta.image, labels: cut.labels, regions: cut.count });
    const dendrogram = { linkage: linkageOf(forest, cut), pixels, map: hierarchyOf(job.request) };
    writeParts(job.out, [Buffer.from(dendrogramSvg(dendrogram, job.scale))]);
    return { regions: cut.count, warning: cut.warning };
  },
);

function checkIndex(flag: string, index: number, count: number, { folder }: Result): void {
  if (!(Number.isInteger(index) && index >= 0))
    throw new UsageError(`--${flag} must be a whole number from 0, but is ${index}`);
  if (index >= count) throw new InputError(`${folder} has no ${flag} ${index}; its last is ${count - 1}`);
}

async function renderMap(result: Result, given: RenderArguments): Promise<object> {
  const { image, maps, options } = result.meta;
  const { out, map, frame, scale, grid = 'double', slice = Math.floor(image.depth / 2) } = given;
  checkIndex('slice', slice, image.depth, result);
  const edges = image.width * image.height * DIRECTIONS[options.connectivity].length;
  const bytes = edges * (bytesPerSample(maps[map].type) + 1);
  const machine = shareMachine({ ...given, threads: 1 }, bytes);
  checkMemory(result, bytes, machine, 'look at it with "ultrashed view"');
  const job = { result, out, map, frame, scale, grid, slice };
  return (await withWorkers([out], machine, ({ runner }) => runner.run(drawMap, job))).outcome;
}

async function renderDendrogram(result: Result, given: RenderArguments): Promise<object> {
  const { out, map, frame, scale, minArea, regions = DEFAULT_LEAVES } = given;
  const request = { map, regions, minArea };
  checkCut(request);
  if (regions > MOST_LEAVES)
    throw new UsageError(
      `a dendrogram has at most ${MOST_LEAVES} leaves, not ${regions}; for more, use "ultrashed cut --linkage"`,
    );
  // With the same ties as `cut`, the leaves have its labels.
  const source = needsGradient(request) ? (await findSource(result)).source : undefined;
  const bytes = cutBytesOf({ result, request, source, files: { labels: out } });
  const machine = shareMachine({ ...given, threads: 1 }, bytes);
  checkMemory(result, bytes, machine, 'run on a part of the image');
  const { outcome } = await withWorkers([out], machine, async ({ runner, onWarning }) => {
    const { warning, ...drawn } = await runner.run(drawDendrogram, { result, request, source, frame, out, scale });
    if (warning) onWarning?.(warning);
    return drawn;
  });
  return outcome;
}

export async function renderCommand(given: RenderArguments): Promise<void> {
  const { out, grid, slice, regions, minArea } = given;
  const extension = extensionOf(out);
  if (extension !== '.png' && extension !== '.svg')
    throw new UsageError(`--out must end in .png, for the map, or .svg, for the dendrogram, but is "${out}"`);
  for (const [flag, value] of Object.entries(extension === '.png' ? { regions, 'min-area': minArea } : { grid, slice }))
    if (value !== undefined) throw new UsageError(`--${flag} has no meaning for a ${extension}`);
  const result = await openResult(given.result);
  checkEdgeMaps(result, [given.map]);
  checkIndex('frame', given.frame, result.meta.image.frames, result);
  checkDestinations([out], result, []);
  const drawn = await (extension === '.png' ? renderMap : renderDendrogram)(result, given);
  print(given.json ? JSON.stringify({ file: out, ...drawn }) : out);
}
