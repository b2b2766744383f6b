// Atoms and their tree as an edge map: each edge between two atoms has the level at which they meet.
import { atomForest } from '../../core/atoms/tree.js';
import { type Ancestors, ancestorsOf, commonAncestor } from '../../core/graph/ancestors.js';
import { type Box, gridBoxes, grow, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { type Samples, sampleTypeOf } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { Encoded } from '../../io/write/target.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import { allocateFor, defineTask, forEachLimited, type Runner } from '../../runtime/task.js';
import type { Need } from '../need.js';
import { type AtomHierarchy, readTree } from '../values/atoms.js';
import type { Grid } from '../values/grid.js';
import { type PackedLabels, unpackLabels } from '../values/packed.js';
import { putWindow, type Sink, type SinkTarget, targetOf } from '../values/sink.js';

const BLOCK = { width: 2048, height: 256, depth: 1 };
export const PAINT_BACKLOG_BYTES = 16 * MIB;

interface Painting {
  grid: Grid;
  atoms: PackedLabels;
  ancestors: Ancestors;
  /** By merge, and then Infinity for atoms that never meet, such as an object and the ground. */
  levels: Float32Array;
  mask?: Source;
  target: SinkTarget;
  frame: number;
  box: Box;
}

export const paintAtomBlock = defineTask(
  import.meta.url,
  'paintAtomBlock',
  async ({ grid, atoms, ancestors, levels, mask, target, frame, box }: Painting): Promise<Encoded> => {
    const wide = grow(box, 1, grid);
    const valid = mask && (await readWindow(mask, frame, wide)).data;
    const labels = unpackLabels(grid, atoms, wide);
    const directions = DIRECTIONS[grid.connectivity];
    const data = new Float32Array(directions.length * pixelCount(box));
    for (const [direction, { dx, dy, dz }] of directions.entries()) {
      const step = (dz * wide.height + dy) * wide.width + dx;
      const [first, end] = [Math.max(0, -dx - box.x), Math.min(box.width, grid.width - dx - box.x)];
      const rows = box.z + dz < grid.depth ? Math.min(box.height, grid.height - dy - box.y) : 0;
      for (let y = 0; y < rows; y++) {
        const row = ((box.z - wide.z) * wide.height + box.y - wide.y + y) * wide.width + box.x - wide.x;
        const edges = (direction * box.height + y) * box.width;
        for (let x = first; x < end; x++) {
          const p = row + x;
          if (labels[p] === labels[p + step] || (valid && !(valid[p] && valid[p + step]))) continue;
          data[edges + x] = levels[commonAncestor(ancestors, labels[p], labels[p + step])];
        }
      }
    }
    return putWindow(target, frame, { box, bands: directions.length, data });
  },
);

function sharedCopy<Data extends Samples>(data: Data, runner: Runner): Data {
  if (runner.inline) return data;
  const copy = allocateFor(runner, sampleTypeOf(data), data.length) as Data;
  copy.set(data);
  return copy;
}

/** `frameBytes` is the size of the largest frame's tree and table. */
export function paintNeed(grid: Grid, frameBytes: number, threads: number): Need {
  const block = Math.min(pixelCount(BLOCK), grid.width * grid.height) * (16 + 8 * DIRECTIONS[grid.connectivity].length);
  const least = 4 * frameBytes + (threads + 1) * block + Math.min(PAINT_BACKLOG_BYTES, 16 * pixelCount(grid));
  return { least, most: least, values: 0, arenas: 0 };
}

/** Fills a sink with the f32 edge map. */
export async function paintAtoms(
  { grid, frames }: AtomHierarchy,
  mask: Source | undefined,
  sink: Sink,
  context: WorkContext,
): Promise<void> {
  const { runner, signal } = context;
  let done = 0;
  for (const [frame, atoms] of frames.entries()) {
    const forest = atomForest(readTree(atoms, grid.path));
    const levels = new Float32Array(forest.merges + 1).fill(Number.POSITIVE_INFINITY);
    levels.set(forest.level);
    const ancestors = ancestorsOf(forest);
    for (const key of ['position', 'gap', 'peaks', 'table'] as const)
      ancestors[key] = sharedCopy(ancestors[key], runner);
    const painting = {
      grid,
      atoms,
      ancestors,
      levels: sharedCopy(levels, runner),
      mask,
      target: targetOf(sink),
      frame,
    };
    await forEachLimited(gridBoxes(grid, BLOCK), runner.threads + 1, async (box) => {
      signal?.throwIfAborted();
      const encoded = await runner.run(paintAtomBlock, { ...painting, box });
      await sink.writer?.add(encoded);
      done += pixelCount(box);
      context.onProgress?.(done / (grid.frames * pixelCount(grid)));
    });
  }
}
