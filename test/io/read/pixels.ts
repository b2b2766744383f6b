import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { allocate, bytesOf, viewSamples } from '../../../src/core/raster/samples.js';
import { copySamples } from '../../../src/core/raster/window.js';
import { readWindow } from '../../../src/io/read/window.js';

const load = (type, path) => viewSamples(type, new Uint8Array(readFileSync(path)).buffer);

function randomBox(source, random) {
  const span = (side) => {
    const start = Math.floor(random() * side);
    return [start, 1 + Math.floor(random() ** 2 * (side - start))];
  };
  const [[x, width], [y, height], [z, depth]] = [source.width, source.height, source.depth].map(span);
  return { x, y, z, width, height, depth };
}

function crop(all, type, source, bands, frame, box) {
  const part = { box, bands, data: allocate(type, bands * pixelCount(box)) };
  copySamples({ box: wholeBox(source), bands, data: all.subarray(frame * bands * pixelCount(source)) }, part);
  return part.data;
}

function firstDifference(got, wanted, tolerance = 0) {
  if (Buffer.compare(bytesOf(got), bytesOf(wanted)) === 0) return undefined;
  const at = wanted.findIndex((value, i) => !Object.is(value, got[i]) && !(Math.abs(value - got[i]) <= tolerance));
  return at < 0 ? undefined : `${got[at]} for ${wanted[at]} at ${at}`;
}

/** Every frame whole, and a few seeded boxes. */
export async function expectPixels(source, { type, truth, tolerance }) {
  const samples = load(type, truth);
  const mask = existsSync(`${truth}.mask`) && load('u8', `${truth}.mask`);
  const random = seededRandom(source.width);
  const reads = Array.from({ length: source.frames }, (_, frame) => [frame, wholeBox(source)]);
  for (let i = 0; i < 3; i++) reads.push([Math.floor(random() * source.frames), randomBox(source, random)]);
  for (const [frame, box] of reads) {
    const window = await readWindow(source, frame, box);
    expect(window.data.buffer.byteLength).toBe(window.data.byteLength);
    expect(
      firstDifference(window.data, crop(samples, type, source, source.bands, frame, box), tolerance),
    ).toBeUndefined();
    const valid = mask && crop(mask, 'u8', source, 1, frame, box);
    expect(Boolean(window.mask)).toBe(valid ? valid.includes(0) : false);
    if (window.mask) expect(firstDifference(window.mask, valid)).toBeUndefined();
  }
}
