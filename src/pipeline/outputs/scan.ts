import { gridBoxes, type Shape } from '../../core/raster/box.js';
import { CORNER_CHUNK } from '../../core/regions/corners.js';
import { addSums, cellShape, recordLength } from '../../core/regions/sums.js';
import type { Bytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited, type Task } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import type { Labelling } from '../values/labelling.js';
import { blockShape, duringPart, tasksAtOnce } from './blocks.js';
import { frameLabels } from './reading.js';
import { type CellRecords, groupSizeFor, type LabelRange, readRecords } from './records.js';
import { type BlockTask, type Found, outlineBlock, type Summing, sumBlock } from './scan-tasks.js';

export { type Summing, sumBlock };

/** Frames that are scanned together, and the memory that their records may still take. */
interface Scan {
  labelling: Labelling;
  frames: number[];
  room: number;
}

/** Runs a task on each block of each frame, and adds what it finds to that frame's list. */
async function scanBlocks<More>(
  scan: Scan,
  block: Shape,
  task: Task<BlockTask & More, Found[]>,
  moreFor: (index: number) => More,
  found: Found[][],
  context: WorkContext,
): Promise<void> {
  const { labelling, frames } = scan;
  const boxes = [...gridBoxes(labelling.grid, block)];
  const [total, limit] = [frames.length * boxes.length, tasksAtOnce(context)];
  let done = 0;
  await forEachLimited(Array(total).keys(), limit, async (step) => {
    context.signal?.throwIfAborted();
    const [index, box] = [Math.floor(step / boxes.length), boxes[step % boxes.length]];
    const regions = labelling.counts[frames[index]];
    const room = Math.floor(scan.room / limit);
    const store = { room, scratch: context.scratch, groupSize: groupSizeFor(regions) };
    scan.room -= room;
    const cells = await context.runner.run(task, {
      ...frameLabels(labelling, frames[index]),
      box,
      store,
      ...moreFor(index),
    });
    scan.room += cells.reduce((left, { bytes }) => left - (bytes instanceof Uint8Array ? bytes.length : 0), room);
    for (const cell of cells) if (cell.index.length > 0) found[index].push(cell);
    context.onProgress?.(++done / total);
  });
}

/**
 * Gives the records of each frame by kind: its sums and, if `maps` has room for each frame's map of corners, its tops.
 * One reading of the labels serves both, unless the bands are so many that a block is smaller than a chunk of the map.
 */
export async function scanRegions(
  scan: Scan,
  summing: Summing,
  maps: Bytes[] | undefined,
  context: WorkContext,
): Promise<CellRecords[][][]> {
  const { grid } = scan.labelling;
  const block = blockShape(grid, cellShape(grid, summing.selection?.bands.length ?? 0), summing.selection?.source);
  const together = (['width', 'height'] as const).every(
    (side) => block[side] >= grid[side] || block[side] % CORNER_CHUNK[side] === 0,
  );
  const found: Found[][] = scan.frames.map(() => []);
  const share = maps && !together ? 0.9 : 1;
  await scanBlocks(
    scan,
    block,
    sumBlock,
    (index) => ({ ...summing, corners: together ? maps?.[index] : undefined }),
    found,
    duringPart(context, 0, share),
  );
  if (maps && !together)
    await scanBlocks(
      scan,
      blockShape(grid, CORNER_CHUNK),
      outlineBlock,
      (index) => ({ corners: maps[index] }),
      found,
      duringPart(context, share, 1),
    );
  return found.map((cells) => {
    cells.sort((a, b) => a.order - b.order);
    return [cells.filter(({ tops }) => !tops), ...(maps ? [cells.filter(({ tops }) => tops)] : [])];
  });
}

/** Gives a function from a label of the range to its region's whole record. The range's first kind must be sums. */
export function addUpRange({ first, end, records }: LabelRange, bands: number): (label: number) => Float64Array {
  const length = recordLength(bands);
  const all = new Float64Array((end - first) * length);
  const sumsOf = (label: number): Float64Array => all.subarray((label - first) * length, (label - first + 1) * length);
  for (const part of records[0]) {
    const sums = readRecords(part);
    for (let at = 0; at < sums.length; at += length) addSums(sumsOf(sums[at]), sums.subarray(at, at + length));
    release(sums);
  }
  return sumsOf;
}
