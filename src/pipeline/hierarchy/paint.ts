// Puts one frame of a hierarchy, as an edge map, in a file or a raster.
import type { Tiling } from '../../core/graph/tiles/tiling.js';
import { type Box, gridBoxes, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { allocate } from '../../core/raster/samples.js';
import { releaseWhole } from '../../core/release.js';
import type { Encoded } from '../../io/write/target.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { putWindow, type Sink, type SinkTarget, targetOf } from '../values/sink.js';
import { blockShape, forEachShare } from './blocks.js';
import type { FrameGraph } from './contract.js';
import { levelsOf } from './frame-tree.js';
import { type FrameHierarchy, levelType, readLevels } from './levels.js';

type Painting = Pick<FrameGraph, 'levels' | 'frame'> & { tiling: Tiling };

export const paintBlocks = defineTask(
  import.meta.url,
  'paintBlocks',
  async ({
    levels,
    tiling,
    frame,
    target,
    blocks,
  }: Painting & { target: SinkTarget; blocks: Box[] }): Promise<Encoded> => {
    const encoded: Encoded = [];
    const length = DIRECTIONS[tiling.connectivity].length * Math.max(...blocks.map(pixelCount));
    const room = 'tree' in levels ? allocate(levelType(levels), length) : undefined;
    for (const block of blocks) {
      const window = await readLevels(levels, tiling, block, room);
      encoded.push(...putWindow(target, frame, window));
      if (!room) releaseWhole(window.data);
    }
    releaseWhole(room);
    return encoded;
  },
);

export async function paintFrame(
  hierarchy: FrameHierarchy,
  tiling: Tiling,
  frame: number,
  sink: Sink,
  context: WorkContext,
): Promise<void> {
  const job = { levels: await levelsOf(hierarchy, tiling, context), tiling, frame, target: targetOf(sink) };
  // A strip of a file that came in pieces would have to be gathered again.
  const width = sink.writer && !sink.writer.target.tiled ? tiling.width : blockShape(tiling).width;
  return forEachShare(
    gridBoxes(tiling, { ...blockShape(tiling), width }),
    context,
    (blocks) => context.runner.run(paintBlocks, { ...job, blocks }),
    (encoded) => sink.writer?.add(encoded),
  );
}
