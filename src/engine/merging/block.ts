// One block, from the pixels of its window to its pieces: the connected parts that it has of the window's atoms.
import { type Box, pixelCount } from '../../core/raster/box.js';
import type { Window } from '../../core/raster/window.js';
import { loadFeatures, type Scaling } from './features.js';
import type { Geometry } from './geometry.js';
import { copyIn, type Kernel, threadKernel, wordsAt } from './kernel.js';

/** All that the blocks of a frame have in common. */
export interface Recipe extends Geometry {
  scaling: Scaling;
  palette: Int16Array;
}

/** The words of a border: two pieces, its length, and as f64 the sum of its contrast. */
export const BORDER_WORDS = 5;

export interface Pieces {
  count: number;
  borders: number;
  /** Each piece's perimeter, then the borders, and then the histograms, as the kernel lists them. */
  summary: Uint32Array;
  /** By 2 × axis, plus 1 on the far side: what `listFace` gave, where another block lies beyond. */
  faces: (Uint32Array | undefined)[];
}

const AXES = [
  ['x', 'width'],
  ['y', 'height'],
  ['z', 'depth'],
] as const;

function listFaces(kernel: Kernel, block: Box, window: Box): Pieces['faces'] {
  return AXES.flatMap(([start, side], axis) =>
    [block[start] > window[start], block[start] + block[side] < window[start] + window[side]].map((inner, far) =>
      inner ? wordsAt(kernel, kernel.listFace(axis, far), (3 * pixelCount(block)) / block[side]).slice() : undefined,
    ),
  );
}

/** The labels are the pieces, from 1. Their box is larger than the block, and they last until the next `await`. */
export function findPieces(
  window: Window,
  block: Box,
  recipe: Recipe,
): { pieces: Pieces; labels: Window<Uint32Array> } {
  const kernel = threadKernel();
  const { box } = window;
  loadFeatures(kernel, window, recipe.scaling, recipe.taps[0].length);
  kernel.keepSharp(+recipe.throughSlices);
  for (const [axis, taps] of recipe.taps.entries())
    if (taps.length > 0) kernel.smoothAxis(axis, copyIn(kernel, taps), taps.length);
  kernel.findKeys(box.x, box.y, box.z, +recipe.throughSlices);
  kernel.findAtoms(recipe.grain, +recipe.throughSlices);

  const labelsAt = kernel.findPieces(
    block.x - box.x,
    block.y - box.y,
    block.z - box.z,
    block.width,
    block.height,
    block.depth,
  );
  const count = kernel.countPieces();
  kernel.setPalette(copyIn(kernel, recipe.palette));
  const [histogramsAt, bordersAt] = [kernel.listHistograms(), kernel.listBorders(...recipe.weights)];
  const [[histogramWords], [borders]] = [wordsAt(kernel, histogramsAt, 1), wordsAt(kernel, bordersAt, 1)];
  const summary = new Uint32Array(count + BORDER_WORDS * borders + histogramWords);
  summary.set(wordsAt(kernel, bordersAt + 4, summary.length - histogramWords));
  summary.set(wordsAt(kernel, histogramsAt + 4, histogramWords), summary.length - histogramWords);
  const faces = listFaces(kernel, block, box);

  const padded = { ...box, width: kernel.rowStride(), height: box.height + 1 };
  const labels = { box: padded, bands: 1, data: wordsAt(kernel, labelsAt, pixelCount(padded)) };
  return { pieces: { count, borders, summary, faces }, labels };
}
