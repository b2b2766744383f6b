// What the page must know of a raster's values before it draws, from a sample that is the same size for any image.
import { type Channel, channelsOf } from '../../core/picture/colours.js';
import { type Box, intersect, pixelCount, wholeBox } from '../../core/raster/box.js';
import { bytesOf, type LevelType, type Samples } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { writeGrain } from '../../io/write/layout.js';
import { defineTask } from '../../runtime/task.js';
import type { Description } from './page/protocol.js';
import { scaleOf } from './scale.js';

export type Contrast = Pick<Channel, 'low' | 'high'>;

const WINDOWS = 40;
/** Windows that are all masked, or all one region, do not count; but the search for others ends here. */
const MOST_WINDOWS = 400;
const SAMPLES = 2 ** 18;

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** The cells of a grid over all frames, in an order of which any beginning is spread evenly. */
function* scattered(source: Source): Generator<[frame: number, box: Box]> {
  const cell = writeGrain(source);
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
  const reach = Math.min(pixelCount(source) * source.frames, WINDOWS * pixelCount(writeGrain(source)));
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

export const surveyMap = defineTask(
  import.meta.url,
  'surveyMap',
  async ({ map, hierarchy }: { map: Source; hierarchy: boolean }): Promise<Description['maps'][string]> => {
    const levels = joined(await sample(map, SAMPLES / map.bands, ({ data }) => !isBlank(data))).sort();
    const type = map.type as LevelType;
    const highest = levels.findLast(Number.isFinite) || 1;
    return { type, highest, scale: hierarchy ? scaleOf(levels, type) : undefined };
  },
);

/** Bytes that stay under this, as those of a 1-bit or 4-bit file do, would show as black. */
const DIM = 64;

/** By band. One contrast serves all slices and frames, so that they can be compared. */
export const surveySource = defineTask(import.meta.url, 'surveySource', async (source: Source): Promise<Contrast[]> => {
  const most = SAMPLES / Math.max(4, source.bands);
  const bands = await sample(source, most, ({ mask }) => !mask || !isBlank(mask));
  const asStored = source.type === 'u8' && bands.some((taken) => taken.some((value) => value >= DIM));
  const box = wholeBox({ width: bands[0].length, height: 1, depth: 1 });
  return bands.map((taken) => {
    const data = asStored ? new Uint8Array(taken) : new Float64Array(taken);
    const [{ low, high }] = channelsOf({ box, bands: 1, data }, new Uint32Array(box.width).fill(1));
    // Whatever differs from a sample that is all one value must still show.
    const margin = low < high ? 0 : Math.abs(low) * 1e-6 || 1e-30;
    return { low: low - margin, high: high + margin };
  });
});
