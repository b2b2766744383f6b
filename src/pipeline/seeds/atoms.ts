// The seeded cut of atoms: one pass finds the atoms under the markers, and the tree does the rest. Only where several
// seeds lie in one atom are pixels touched again.
import { chunkCount, chunkShape } from '../../core/atoms/runs.js';
import { indices } from '../../core/graph/sort.js';
import { type Box, gridBoxes, pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { FLOOD_BYTES } from '../../core/seeds/flood.js';
import type { SeededRegions } from '../../core/seeds/pixels.js';
import { joinRuns, lostValues, pickRuns, pixelAt, type Runs, type Seeds, seedsOf } from '../../core/seeds/runs.js';
import { type Claims, claimAtoms } from '../../core/seeds/shared.js';
import { readBytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';
import { type Need, tooLittleMemory } from '../need.js';
import { type AtomFrame, numberInRasterOrder, readTree } from '../values/atoms.js';
import type { Grid } from '../values/grid.js';
import { createBits, joinTables, type PackedLabels, relabel } from '../values/packed.js';
import type { Markers } from './markers.js';
import { findMarks, repackBox, shareRegion } from './tasks.js';

const SHARING_BYTES = FLOOD_BYTES + 13;
/** With the copies that sorting makes. */
const RUN_BYTES = 80;

/** Whole rows of chunks, so that no run crosses from one to the next. */
function stripShape(grid: Grid): Shape {
  return { width: grid.width, height: chunkShape(grid).height, depth: 1 };
}

/** A picture that decodes only as a whole is read as one block. */
function markerBlock(grid: Grid, markers: Markers): Shape {
  if ('points' in markers) return { width: Math.min(grid.width, 1024), height: 256, depth: 1 };
  const { grain } = markers.image;
  const upTo = (wanted: number, side: keyof Shape): number =>
    Math.min(grid[side], Math.ceil(wanted / grain[side]) * grain[side]);
  const width = upTo(1024, 'width');
  return { width, height: upTo(Math.ceil(2 ** 19 / width), 'height'), depth: upTo(1, 'depth') };
}

/** `frameBytes` is the size of the largest frame's tree and table. */
export function atomSeedsNeed(grid: Grid, frameBytes: number, markers: Markers, threads: number): Need {
  const image = 'image' in markers ? markers.image : undefined;
  const block = pixelCount(markerBlock(grid, markers));
  const reading = block * (8 + (image ? image.bands * bytesPerSample(image.type) + 1 : 0)) + (image?.decodeBytes ?? 0);
  const runs = 'points' in markers ? markers.points.pixel.length : pixelCount(grid) / 200;
  const sharing = Math.min(pixelCount(grid), 2 ** 20) * SHARING_BYTES;
  const lane = Math.max(reading, sharing, 4 * pixelCount(stripShape(grid)));
  const least = 4 * frameBytes + RUN_BYTES * runs + Math.min(threads, Math.ceil(pixelCount(grid) / block)) * lane;
  return { least, most: least, values: grid.frames * (frameBytes / 2 + pixelCount(grid) / 4), arenas: 0 };
}

/** The places in a list, by a number that each has. */
function groupPlaces(count: number, groupOf: (place: number) => number): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (let place = 0; place < count; place++) {
    const group = groupOf(place);
    if (!groups.get(group)?.push(place)) groups.set(group, [place]);
  }
  return groups;
}

/** The number of the box of `gridBoxes` that a pixel lies in. */
function boxNumber(grid: Grid, cell: Shape, pixel: number): number {
  const { x, y, z } = pixelAt(grid, pixel);
  const row = Math.floor(z / cell.depth) * Math.ceil(grid.height / cell.height) + Math.floor(y / cell.height);
  return row * Math.ceil(grid.width / cell.width) + Math.floor(x / cell.width);
}

async function inParallel<Item, Outcome>(
  items: Item[],
  lanes: number,
  { signal }: WorkContext,
  work: (item: Item, index: number) => Promise<Outcome>,
): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  await forEachLimited(items.entries(), lanes, async ([index, item]) => {
    signal?.throwIfAborted();
    outcomes[index] = await work(item, index);
  });
  return outcomes;
}

async function marksOn(
  grid: Grid,
  labels: PackedLabels,
  markers: Markers,
  frame: number,
  context: WorkContext,
): Promise<Runs> {
  const cell = markerBlock(grid, markers);
  const boxes = [...gridBoxes(grid, cell)];
  let parts = boxes.map((box) => ({ box, markers }));
  if ('points' in markers) {
    const { pixel, frame: frames, value } = markers.points;
    const groups = groupPlaces(pixel.length, (i) =>
      frames[i] < 0 || frames[i] === frame ? boxNumber(grid, cell, pixel[i]) : -1,
    );
    groups.delete(-1);
    parts = Array.from(groups, ([number, places]) => {
      const points = {
        pixel: Float64Array.from(places, (i) => pixel[i]),
        frame: new Int32Array(places.length).fill(frame),
        value: Uint32Array.from(places, (i) => value[i]),
      };
      return { box: boxes[number], markers: { ...markers, points } };
    });
  }
  const { runner } = context;
  return joinRuns(
    await inParallel(parts, runner.threads, context, (part) => runner.run(findMarks, { ...part, grid, labels, frame })),
  );
}

/** For each of the first regions, the box of the chunks that it lies in. */
function boxesOf(grid: Grid, { table }: PackedLabels, count: number): (Box | undefined)[] {
  const { buffer, byteOffset, length } = readBytes(table);
  const words = new Uint32Array(buffer, byteOffset, length / 4);
  const entries = words.subarray(chunkCount(grid) + 1);
  const boxes: (Box | undefined)[] = [];
  for (const [number, chunk] of [...gridBoxes(grid, chunkShape(grid))].entries())
    for (const region of entries.subarray(words[number], words[number + 1])) {
      if (region === 0 || region > count) continue;
      const box = boxes[region] ?? chunk;
      const [x, y] = [Math.min(box.x, chunk.x), Math.min(box.y, chunk.y)];
      const width = Math.max(box.x + box.width, chunk.x + chunk.width) - x;
      const height = Math.max(box.y + box.height, chunk.y + chunk.height) - y;
      boxes[region] = { x, y, z: box.z, width, height, depth: chunk.z + 1 - box.z };
    }
  return boxes;
}

/** The pixels of all shared regions, each with the region that it falls to. */
async function shareRegions(
  grid: Grid,
  labels: PackedLabels,
  claims: Claims,
  seeds: Seeds & { runs: Runs },
  minArea: number,
  context: WorkContext,
): Promise<Runs> {
  const { runner, memory } = context;
  const { regionOf, shared, regions } = claims;
  const boxes = boxesOf(grid, labels, shared);
  const groups = [...groupPlaces(seeds.ofRun.length, (run) => regionOf[seeds.runs.atom[run]])].filter(
    ([region]) => region <= shared,
  );
  const largest = SHARING_BYTES * boxes.reduce((most: number, box) => Math.max(most, box ? pixelCount(box) : 0), 0);
  if (largest > memory)
    throw tooLittleMemory(grid.path, largest, context, 'keep the markers out of its large flat areas');
  // A seed whose own region was too small, and joined a shared one, starts afresh.
  const ownerOf = (seed: number): number =>
    regions.ownerOf(shared + seed) > shared ? regions.ownerOf(shared + seed) : shared + seed;
  const elsewhere = (region: number): number => (regions.ownerOf(region) === region ? regions.areas[region] : 0);
  const lanes = Math.min(runner.threads, Math.floor(memory / largest));
  const shares = await inParallel(groups, lanes, context, ([region, places]) => {
    const marks = {
      ...pickRuns(seeds.runs, places),
      value: Uint32Array.from(places, (run) => ownerOf(seeds.ofRun[run])),
    };
    const least = new Map(minArea > 1 ? Array.from(marks.value, (owner) => [owner, minArea - elsewhere(owner)]) : []);
    return runner.run(shareRegion, { grid, labels, box: boxes[region] as Box, region, marks, least });
  });
  return joinRuns(shares);
}

export async function seedAtomFrame(
  grid: Grid,
  atoms: AtomFrame,
  request: { markers: Markers; frame: number; minArea: number; ground: boolean },
  context: WorkContext,
): Promise<SeededRegions & { packed: PackedLabels }> {
  const { markers, frame, minArea, ground } = request;
  const { runner } = context;
  const tree = readTree(atoms, grid.path);
  const marks = await marksOn(grid, { bits: atoms.bits, table: atoms.table }, markers, frame, context);
  const seeds = seedsOf(marks, grid, grid.connectivity);
  const claims = claimAtoms(tree, seeds.runs, seeds, minArea);
  const { regionOf, shared, count, regions } = claims;
  // An object that stays too small joins the ground, as in any cut of objects.
  for (let atom = 1; ground && atom <= tree.atoms; atom++)
    if (regions.areas[regionOf[atom]] < minArea) regionOf[atom] = 0;

  let numbers: Uint32Array = new Uint32Array(count + 1);
  let packed: PackedLabels;
  const areas = new Float64Array(count + 1);
  if (!regionOf.some((region) => region > 0 && region <= shared)) {
    for (let atom = 1, last = 0; atom <= tree.atoms; atom++) {
      if (regionOf[atom] === 0) continue;
      numbers[regionOf[atom]] ||= ++last;
      areas[numbers[regionOf[atom]]] += tree.areas[atom];
    }
    packed = relabel(
      grid,
      atoms,
      regionOf.map((region) => numbers[region]),
      context,
    );
  } else {
    const labels = relabel(grid, atoms, regionOf, context);
    const shares = await shareRegions(grid, labels, claims, seeds, minArea, context);
    const strips = groupPlaces(shares.start.length, (run) => boxNumber(grid, stripShape(grid), shares.start[run]));
    const bits = createBits(grid, context);
    const repack = (box: Box, strip: number) =>
      runner.run(repackBox, { grid, labels, box, bits, shares: pickRuns(shares, strips.get(strip) ?? []) });
    const tables = (await inParallel([...gridBoxes(grid, stripShape(grid))], runner.threads, context, repack)).flat();
    numbers = numberInRasterOrder(grid, tables).numbers;
    for (const table of tables)
      for (const [entry, label] of table.labels.entries()) if (label) areas[label] += table.areas[entry];
    packed = { bits, table: joinTables(tables, context) };
  }

  const kept = indices(numbers.length).filter((region) => numbers[region] > 0);
  const values = new Uint32Array(kept.length + 1);
  for (const region of kept) values[numbers[region]] = seeds.values[region - shared] ?? 0;
  const seedCount = seeds.values.length - 1;
  const unseeded = kept.filter((region) => region > shared + seedCount).length;
  return { packed, markers: values, areas, unseeded, lost: lostValues(marks, seeds), seeds: seedCount };
}
