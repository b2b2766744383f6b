import { gridBoxes } from '../../core/raster/box.js';
import type { WorkContext } from '../../runtime/context.js';
import { type Labelling, readLabels } from '../values/labelling.js';

const SAMPLED_ROWS = 64;
const LOPSIDED_SHARE = 0.95;
/** Fewer regions than this may well be an object and its ground. */
const FEW_REGIONS = 10;

/** The top of most hierarchies of pixels is specks. Rows spread over the first frame show whether a cut is only those. */
export async function warnIfLopsided(regions: Labelling, context: WorkContext): Promise<void> {
  const { grid, counts } = regions;
  if (counts[0] < FEW_REGIONS) return;
  const step = Math.ceil((grid.height * grid.depth) / SAMPLED_ROWS);
  const pixels = new Uint32Array(counts[0] + 1);
  let row = 0;
  for (const box of gridBoxes(grid, { width: grid.width, height: 1, depth: 1 }))
    if (row++ % step === step >> 1) for (const label of await readLabels(regions, 0, box)) pixels[label]++;
  const inRegions = pixels.subarray(1);
  const share = inRegions.reduce((a, b) => Math.max(a, b)) / inRegions.reduce((a, b) => a + b);
  if (share >= LOPSIDED_SHARE)
    context.onWarning?.(
      `one of the ${counts[0]} regions holds about ${Math.floor(100 * share)}% of the pixels; for regions of like size, use "ultrashed segment"`,
    );
}
