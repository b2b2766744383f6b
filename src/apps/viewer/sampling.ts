// What the page must know of a raster's values before it draws, from a sample that is the same size for any image.
import { type Stretch, usefulRange } from '../../core/picture/colours.js';
import { type Box, intersect, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { bytesOf, type LevelType, type Samples } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { writeGrain } from '../../io/write/layout.js';
import { defineTask } from '../../runtime/task.js';
import type { Description } from './page/protocol.js';
import { scaleOf } from './scale.js';

const WINDOWS = 40;
/** Windows that are all masked, or all one region, do not count; but the search for others ends here. */
const MOST_WINDOWS = 400;
const SAMPLES = 2 ** 18;

/** Part of a strip costs as much as all of it. */
function windowOf(source: Source): Shape {
  const { grain } = source;
  const tile = writeGrain(source);
  if (grain.width <= 2 * tile.width || grain.height > tile.height) return tile;
  return { width: grain.width, height: Math.max(grain.height, Math.ceil(pixelCount(tile) / grain.width)), depth: 1 };
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** The cells of a grid over all frames, in an order of which any beginning is spread evenly. */
function* scattered(source: Source): Generator<[frame: number, box: Box]> {
  const cell = windowOf(source);
  const [across, down] = [Math.ceil(source.width / cell.width), Math.ceil(source.height / cell.height)];
  const count = across * down * source.depth * source.frames;
  let stride = Math.ceil((count * (Math.sqrt(5) - 1)) / 2);
  while (gcd(count, stride) > 1) stride++;
  for (let taken = 0, at = Math.floor(count / 2); taken < Math.min(count, MOST_WINDOWS); taken++) {
    const plane = Math.floor(at / (across * down));
    const [x, y] = [(at % across) * cell.width, (Math.floor(at / across) % down) * cell.height];
    yield [Math.floor(plane / source.depth), intersect({ ...cell, x, y, z: plane % source.depth }, wholeBox(source))];
    at = (at + stride) % count;
  }
}

/** By band, the samples of some valid pixels from all over the raster: all of them, if it is small. */
async function sample(source: Source, most: number, counts: (window: Window) => boolean): Promise<number[][]> {
  const reach = Math.min(pixelCount(source) * source.frames, WINDOWS * pixelCount(windowOf(source)));
  const stride = Math.ceil(reach / most) | 1;
  const bands = Array.from({ length: source.bands }, (): number[] => []);
  let windows = 0;
  for (const [frame, box] of scattered(source)) {
    const window = await readWindow(source, frame, box);
    if (!counts(window)) continue;
    const pixels = pixelCount(box);
    for (const [band, taken] of bands.entries())
      for (let at = 0; at < pixels; at += stride)
        if (window.mask?.[at] !== 0) taken.push(window.data[band * pixels + at]);
    if (++windows >= WINDOWS && bands[0].length >= most / 8) break;
  }
  return bands;
}

function isBlank(samples: Samples): boolean {
  const bytes = bytesOf(samples);
  // Equal to itself shifted by one, so all like the first; and the comparison runs at the speed of memory.
  return bytes[0] === 0 && Buffer.compare(bytes.subarray(1), bytes.subarray(0, -1)) === 0;
}

function joined(bands: number[][]): Float64Array {
  const all = new Float64Array(bands.length * bands[0].length);
  for (const [band, taken] of bands.entries()) all.set(taken, band * taken.length);
  return all;
}

export const sampleLevels = defineTask(
  import.meta.url,
  'sampleLevels',
  async ({ map, hierarchy }: { map: Source; hierarchy: boolean }): Promise<Description['maps'][string]> => {
    const levels = joined(await sample(map, SAMPLES / map.bands, ({ data }) => !isBlank(data))).sort();
    const type = map.type as LevelType;
    const highest = levels.findLast(Number.isFinite) || 1;
    return { type, highest, scale: hierarchy ? scaleOf(levels, type) : undefined };
  },
);

/** Bytes that stay under this, as those of a 1-bit or 4-bit file do, would show as black. */
const DIM = 64;

/** By band. One stretch serves all slices and frames, so that they can be compared. */
export const sampleStretches = defineTask(
  import.meta.url,
  'sampleStretches',
  async (source: Source): Promise<Stretch[]> => {
    const most = SAMPLES / Math.max(4, source.bands);
    const bands = await sample(source, most, ({ mask }) => !mask || !isBlank(mask));
    const asStored = source.type === 'u8' && bands.some((taken) => taken.some((value) => value >= DIM));
    return bands.map((taken) => {
      const { low, high } = asStored ? { low: 0, high: 255 } : usefulRange(new Float64Array(taken));
      // Whatever differs from a sample that is all one value must still show.
      const margin = low < high ? 0 : Math.abs(low) * 1e-6 || 1e-30;
      return { low: low - margin, high: high + margin };
    });
  },
);
