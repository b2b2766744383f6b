// The work on pixels, for any thread.
import { type Box, gridBoxes } from '../../core/raster/box.js';
import { cropWindow, type Window } from '../../core/raster/window.js';
import { findPieces, type Pieces, type Recipe } from '../../engine/merging/block.js';
import { windowOf } from '../../engine/merging/geometry.js';
import { threadKernel } from '../../engine/merging/kernel.js';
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

export const loadMergeKernel = defineTask(import.meta.url, 'loadMergeKernel', (): void => {
  threadKernel();
});

export const chooseRecipe = defineTask(
  import.meta.url,
  'chooseRecipe',
  async ({ frame, geometry, colour, content }: Settings & { frame: Frame }): Promise<Recipe> => {
    const sample = await sampleFrame(frame.source, (box) => read(frame, colour, box));
    const scaling = content === 'srgb' ? {} : content === 'lab' ? labScaling(sample.bands) : robustScaling(sample);
    return { ...geometry, scaling, palette: choosePalette(sample, scaling) };
  },
);

interface Job extends Pick<Settings, 'colour'> {
  frame: Frame;
  recipe: Recipe;
  /** Blocks side by side, which are read together. */
  strip: Box;
  bits: Bytes;
}

/** Stores the bits of each block of a strip. The tables name pieces. */
export const mergeStrip = defineTask(
  import.meta.url,
  'mergeStrip',
  async ({ frame, colour, recipe, strip, bits }: Job): Promise<(Pieces & { tables: NumberedTable[] })[]> => {
    const pixels = await read(frame, colour, windowOf(strip, recipe, frame.source));
    const found = Array.from(gridBoxes(strip, recipe.block), (cell) => {
      const block = { ...strip, x: strip.x + cell.x, width: cell.width };
      const window = cell.width < strip.width ? cropWindow(pixels, windowOf(block, recipe, frame.source)) : pixels;
      const { pieces, labels } = findPieces(window, block, recipe);
      releaseWindow(window);
      for (const array of [pieces.summary, ...pieces.faces]) if (array) handOver(array);
      return { ...pieces, tables: packLabels(frame.source, bits, labels, block) };
    });
    releaseWindow(pixels);
    return found;
  },
);
