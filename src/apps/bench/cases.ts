import { type Box, type Shape, wholeBox } from '../../core/raster/box.js';
import { generate } from '../../core/raster/generate.js';
import type { SampleType } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import { openSource } from '../../io/read/open.js';
import { readWindow } from '../../io/read/window.js';

/** Of a large image only the middle is measured, as large as a few of the engine's blocks. */
const PLANE_SIDE = 2048;
const VOLUME_SIDE = 128;
const MOST_SAMPLES = 2 ** 25;

export interface Case {
  name: string;
  /** Read only when its turn comes. */
  load(): Promise<Window>;
}

export function generatedCase(side: number, type: SampleType): Case {
  const box = wholeBox({ width: side, height: side, depth: 1 });
  return { name: 'textured', load: async () => ({ box, bands: 1, data: generate('textured', { ...box, type }) }) };
}

function middleOf(image: Shape, bands: number): Box {
  const [longest, axes] = image.depth > 1 ? [VOLUME_SIDE, 3] : [PLANE_SIDE, 2];
  const side = Math.min(longest, Math.floor((MOST_SAMPLES / bands) ** (1 / axes)));
  const [width, height, depth] = [image.width, image.height, image.depth].map((length) => Math.min(length, side));
  const [x, y, z] = [image.width - width, image.height - height, image.depth - depth].map((rest) => rest >> 1);
  return { x, y, z, width, height, depth };
}

/** Reads the header at once, so that a bad file stops the benchmark before it begins. */
export async function imageCase(path: string): Promise<Case> {
  const source = await openSource(path);
  return { name: path, load: () => readWindow(source, 0, middleOf(source, source.bands)) };
}
