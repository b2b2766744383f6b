// A few thousand valid pixels of a frame, from which its scaling and its palette are chosen.
import { type Box, gridBoxes, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { allocate, type SampleType, sampleTypeOf } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import { releaseWindow } from '../../runtime/transfer.js';

const SAMPLES = 4096;
/** A larger frame is sampled along this many short rows. */
const ROWS = { count: 256, length: 512, fromPixels: 2 ** 19 };
/** If the rows have fewer valid pixels, the whole frame is searched. */
const TOO_FEW = 256;
const SEARCH_BOX = { width: 512, height: 512, depth: 1 };
/** Multiples of these, modulo 1, fill a line or a cube evenly and fall in step with no pattern. */
const GOLDEN = 0.6180339887498949;
const CUBE_STEPS = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];

function scatteredRows({ width, height, depth }: Shape): Box[] {
  const length = Math.min(width, ROWS.length);
  return Array.from({ length: ROWS.count }, (_, row) => {
    const [y, x, z] = CUBE_STEPS.map((step) => (0.5 + row * step) % 1);
    const left = Math.max(0, Math.min(width - length, Math.floor(x * width - length / 2)));
    return { x: left, y: Math.floor(y * height), z: Math.floor(z * depth), width: length, height: 1, depth: 1 };
  });
}

/** Up to `most` valid pixels, spread over a window. `inProportion` takes fewer from one that is partly masked. */
function choosePixels(window: Window, most: number, inProportion: boolean): number[] {
  const pixels = pixelCount(window.box);
  const { mask } = window;
  const valid = mask && new Uint32Array(pixels);
  let count = valid ? 0 : pixels;
  if (valid) for (let p = 0; p < pixels; p++) if (mask[p]) valid[count++] = p;
  const wanted = Math.min(count, inProportion ? Math.ceil((most * count) / pixels) : most);
  return Array.from({ length: wanted }, (_, i) => {
    const rank = Math.floor(((i + (wanted < count ? (i * GOLDEN) % 1 : 0.5)) * count) / wanted);
    return valid ? valid[rank] : rank;
  });
}

async function sampleBoxes(
  boxes: Box[],
  read: (box: Box) => Promise<Window>,
  each: number,
  inProportion: boolean,
): Promise<Window> {
  const bands: number[][] = [];
  let type: SampleType = 'u8';
  for (const box of boxes) {
    const window = await read(box);
    const chosen = choosePixels(window, each, inProportion);
    type = sampleTypeOf(window.data);
    for (let band = 0; band < window.bands; band++) {
      const samples = window.data.subarray(band * pixelCount(box));
      bands[band] ??= [];
      for (const p of chosen) bands[band].push(samples[p]);
    }
    releaseWindow(window);
  }
  const width = bands[0].length;
  const data = allocate(type, bands.length * width);
  for (const [band, samples] of bands.entries()) data.set(samples, band * width);
  return { box: wholeBox({ width, height: 1, depth: 1 }), bands: bands.length, data };
}

/** The sample as a window of one row. It is empty only if every pixel is masked. */
export async function sampleFrame(image: Shape, read: (box: Box) => Promise<Window>): Promise<Window> {
  if (pixelCount(image) < ROWS.fromPixels) return sampleBoxes([wholeBox(image)], read, SAMPLES, false);
  const sample = await sampleBoxes(scatteredRows(image), read, SAMPLES / ROWS.count, true);
  if (sample.box.width >= TOO_FEW) return sample;
  const boxes = [...gridBoxes(image, SEARCH_BOX)];
  return sampleBoxes(boxes, read, Math.max(64, Math.ceil(SAMPLES / boxes.length)), false);
}
