// The work on pixels, for any thread.
import type { Box } from '../../core/raster/box.js';
import type { Window } from '../../core/raster/window.js';
import { findPieces, type Pieces, type Recipe } from '../../engine/merging/block.js';
import { windowOf } from '../../engine/merging/geometry.js';
import { choosePalette } from '../../engine/merging/palette.js';
import { labScaling, robustScaling } from '../../engine/merging/scaling.js';
import type { Bytes } from '../../io/bytes.js';
import { defineTask } from '../../runtime/task.js';
import { handOver, releaseWindow } from '../../runtime/transfer.js';
import { readPrepared } from '../prepare.js';
import { type NumberedTable, packLabels } from '../values/packed.js';
import type { Frame } from './input.js';
import { sampleFrame } from './sample.js';
import type { Settings } from './settings.js';

function read({ source, index }: Frame, colour: Settings['colour'], box: Box): Promise<Window> {
  return readPrepared(source, { colour }, index, box);
}

export const chooseRecipe = defineTask(
  import.meta.url,
  'chooseRecipe',
  async ({ frame, geometry, colour, content }: Settings & { frame: Frame }): Promise<Recipe> => {
    const sample = await sampleFrame(frame.source, (box) => read(frame, colour, box));
    const scaling = content === 'srgb' ? {} : content === 'lab' ? labScaling(sample.bands) : robustScaling(sample);
    return { ...geometry, scaling, palette: choosePalette(sample, scaling) };
  },
);

interface BlockJob extends Pick<Settings, 'colour'> {
  frame: Frame;
  recipe: Recipe;
  block: Box;
  bits: Bytes;
}

/** Stores the bits of a block. Its tables name pieces. */
export const mergeBlock = defineTask(
  import.meta.url,
  'mergeBlock',
  async ({ frame, colour, recipe, block, bits }: BlockJob): Promise<Pieces & { tables: NumberedTable[] }> => {
    const window = await read(frame, colour, windowOf(block, recipe, frame.source));
    const { pieces, labels } = findPieces(window, block, recipe);
    releaseWindow(window);
    for (const array of [pieces.summary, ...pieces.faces]) if (array) handOver(array);
    return { ...pieces, tables: packLabels(frame.source, bits, labels, block) };
  },
);
