// One region's row of the table. It sums only the blocks that hold the region, cell by cell as the table does, and so
// has the same digits.
import { chunkCount, chunkShape } from '../../core/atoms/runs.js';
import { type Box, gridBoxes, intersect, pixelCount } from '../../core/raster/box.js';
import { columnsOf } from '../../core/regions/columns.js';
import { addSums, cellShape, FIELD, recordLength } from '../../core/regions/sums.js';
import { readBytes } from '../../io/bytes.js';
import { leastBlock, tasksAtOnce } from '../../pipeline/outputs/blocks.js';
import { hasRow, planTable } from '../../pipeline/outputs/measure.js';
import type { OutputOptions } from '../../pipeline/outputs/options.js';
import { type FrameLabels, frameLabels } from '../../pipeline/outputs/reading.js';
import { readRecords } from '../../pipeline/outputs/records.js';
import { type Summing, sumBlock } from '../../pipeline/outputs/scan.js';
import { type Labelling, readLabels } from '../../pipeline/values/labelling.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited } from '../../runtime/task.js';
import type { Point, Row } from './page/protocol.js';

/** A task takes this many rows of cells at least, to be worth sending. */
const CELL_ROWS = 4;

export async function labelAt(labelling: Labelling, frame: number, pixel: Point): Promise<number> {
  return (await readLabels(labelling, frame, { ...pixel, width: 1, height: 1, depth: 1 }))[0];
}

/** Packed labels have a table that says which chunks hold a label. Other labels may have it anywhere. */
function blocksThatMayHold({ grid, labels }: Labelling, frame: number, label: number, blocks: Box[]): Box[] {
  if (!('packed' in labels)) return blocks;
  const { buffer, byteOffset, length } = readBytes(labels.packed[frame].table);
  const words = new Uint32Array(buffer, byteOffset, length / 4);
  const entries = words.subarray(chunkCount(grid) + 1);
  const chunks = [...gridBoxes(grid, chunkShape(grid))].filter((_, chunk) =>
    entries.subarray(words[chunk], words[chunk + 1]).includes(label),
  );
  return blocks.filter((block) => chunks.some((chunk) => pixelCount(intersect(block, chunk)) > 0));
}

type RegionTask = FrameLabels & Summing & { box: Box; label: number };

/** The region's record in each cell of a box, with the cell's place in raster order. */
export const sumRegion = defineTask(import.meta.url, 'sumRegion', async ({ label, ...task }: RegionTask) => {
  const found: { order: number; sums: Float64Array }[] = [];
  if (!(await readLabels(task.labelling, task.frame, task.box)).includes(label)) return found;
  const length = recordLength(task.selection?.bands.length ?? 0);
  const store = { room: Number.MAX_SAFE_INTEGER, scratch: '', groupSize: 2 ** 32 };
  for (const { order, bytes } of await sumBlock.run({ ...task, store })) {
    const records = readRecords(bytes);
    for (let at = 0; at < records.length; at += length)
      if (records[at + FIELD.label] === label) found.push({ order, sums: records.slice(at, at + length) });
  }
  return found;
});

export async function measureRegion(
  labelling: Labelling,
  { frame, label }: { frame: number; label: number },
  options: Pick<OutputOptions, 'measured' | 'bandNumbers'>,
  context: WorkContext,
): Promise<Row> {
  const { spec, summing } = await planTable(labelling, options, false, context);
  const markerOf = (of: number): number => labelling.markers?.[frame][of] ?? 0;
  if (!hasRow(spec, label, markerOf)) return null;
  const block = leastBlock(cellShape(spec.grid, spec.bands.length), options.measured);
  block.height = Math.max(block.height, CELL_ROWS * cellShape(spec.grid, spec.bands.length).height);
  const boxes = blocksThatMayHold(labelling, frame, label, [...gridBoxes(spec.grid, block)]);
  const parts: Awaited<ReturnType<typeof sumRegion.run>> = [];
  await forEachLimited(boxes, tasksAtOnce(context), async (box) => {
    context.signal?.throwIfAborted();
    parts.push(...(await context.runner.run(sumRegion, { ...frameLabels(labelling, frame), ...summing, box, label })));
  });
  const whole = new Float64Array(recordLength(spec.bands.length));
  for (const { sums } of parts.sort((a, b) => a.order - b.order)) addSums(whole, sums);
  return Object.fromEntries(columnsOf(spec, { frame, markerOf }).map(({ name, value }) => [name, value(whole)]));
}
