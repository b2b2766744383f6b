// The memory that the `merge` hierarchy takes.
import { bitBytes } from '../../core/atoms/runs.js';
import { InputError } from '../../core/errors.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { MOST_PLANES } from '../../engine/merging/features.js';
import type { Geometry } from '../../engine/merging/geometry.js';
import type { Source } from '../../io/read/source.js';
import { spillBytes } from '../../io/read/spill.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import { type Need, tooLittleMemory, totals } from '../need.js';
import { hasRandomAccess, pieceOf, spills } from './input.js';
import { type MergeOptions, type Settings, settingsOf } from './settings.js';
import { blockCount, frameLanes, stripShape } from './sharing.js';

/** A graph may pass its estimate by this much, which the idle process's allowance covers. */
const SLACK_BYTES = 16 * MIB;
/** WebAssembly has 4 GiB, and a block's summary has to fit beside the graph. */
const MOST_GRAPH_BYTES = 3840 * MIB;

function windowPixels({ width, height, depth }: Shape, block: Shape, [x, y, z]: number[]): number {
  return (
    Math.min(width, block.width + 2 * x) * Math.min(height, block.height + 2 * y) * Math.min(depth, block.depth + 2 * z)
  );
}

/** The atoms of a frame and their borders. Noise has the most, and stays just under this. */
function expectedGraph(image: Shape, { grain, volume }: Geometry): { atoms: number; borders: number } {
  const atoms = pixelCount(image) / (1.7 * grain + 4);
  return { atoms, borders: atoms * (volume ? 11 : 3.3) };
}

/** The kernel's records and lists, and the tree as it is copied out. */
function graphBytes({ atoms, borders }: ReturnType<typeof expectedGraph>): number {
  return 420 * atoms + 48 * borders;
}

function checkAddressable({ path }: Source, { grain }: Geometry, bytes: number): void {
  if (bytes <= MOST_GRAPH_BYTES) return;
  const enough = Math.ceil((1.1 * (grain + 3) * bytes) / MOST_GRAPH_BYTES);
  throw new InputError(
    `${path}: has too many atoms to merge with ‘grain’ ${grain}; raise it to ${enough}, or divide the image`,
  );
}

function needFor(
  source: Source,
  { geometry, colour }: Settings,
  threads: number,
  graph = expectedGraph(source, geometry),
): Need {
  checkAddressable(source, geometry, graphBytes(graph));
  const pixels = pixelCount(source);
  const { volume } = geometry;
  const lanes = frameLanes(source, geometry, threads);
  const busy = Math.min(threads, lanes * blockCount(source, geometry));
  const window = windowPixels(source, geometry.block, geometry.margins);
  const strip = windowPixels(source, stripShape(source, geometry, threads), geometry.margins);
  const pixelBytes = source.bands * bytesPerSample(source.type) + +source.maskable;
  // A piece has dense histograms and slots for its borders, which matters only with a very fine grain.
  const arena =
    2 * MIB + window * (4 * Math.min(MOST_PLANES, source.bands) + (volume ? 36 : 32) + (600 * graph.atoms) / pixels);
  const direct = hasRandomAccess(source);
  const reading = busy * ((window + strip) * (pixelBytes + (colour ? 12 : 0)) + (direct ? source.decodeBytes : 0));
  // An atom has an entry in the tables for each top that it has in each slice.
  const entries = volume ? pixels / (1.5 * Math.sqrt(geometry.grain + 4)) : 3 * graph.atoms + pixels / 64;
  const working = reading + lanes * (graphBytes(graph) + 18 * entries);
  const summaries = lanes * (80 * graph.atoms + 20 * graph.borders);
  const piece = pixelCount(pieceOf(source));
  const decoding = Math.min(threads, lanes * Math.ceil(pixels / piece)) * (source.decodeBytes + piece * pixelBytes);
  const copying = direct ? 0 : lanes * pixels * pixelBytes + decoding;
  return {
    least: Math.max(working, direct ? 0 : spillBytes(source)),
    most: spills(source, false) ? Math.max(working + summaries, spillBytes(source)) : working + summaries + copying,
    values: source.frames * (bitBytes(source) + 16 * graph.atoms + 4 * entries),
    arenas: busy * arena,
  };
}

export function mergeNeed(source: Source, options: MergeOptions, threads: number): Need {
  return needFor(source, settingsOf(source, options), threads);
}

/** A mask can leave any number of specks, and each is an atom. */
export function checkGraphFits(
  source: Source,
  settings: Settings,
  atoms: number,
  borders: number,
  context: WorkContext,
): void {
  const excess = graphBytes({ atoms, borders }) - graphBytes(expectedGraph(source, settings.geometry));
  if (excess < SLACK_BYTES) return;
  const { least, inMemory } = totals(needFor(source, settings, context.runner.threads, { atoms, borders }));
  const bytes = context.streamed ? least : inMemory;
  if (bytes > context.memory) throw tooLittleMemory(source.path, bytes, context, 'mask fewer scattered pixels');
}
