import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { gridBoxes, pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { cropWindow } from '../../../src/core/raster/window.js';
import { finishAtoms, readTree } from '../../../src/pipeline/values/atoms.js';
import { createBits, packLabels, relabel, unpackLabels } from '../../../src/pipeline/values/packed.js';
import { inlineContext } from '../../support/results.js';

/** Runs and columns of random length, so that labels come from the left, from above and from the table. */
function scribble(shape, seed, stickiness) {
  const random = seededRandom(seed);
  const data = new Uint32Array(pixelCount(shape));
  for (let at = 0; at < data.length; at++) {
    const neighbour = at - (random() < 0.5 ? 1 : shape.width);
    data[at] = neighbour >= 0 && random() < stickiness ? data[neighbour] : Math.floor(random() * 50);
  }
  return data;
}

it('packs any labels, numbers them by first pixel, and reads any box back, in memory and in files', () => {
  const shapes = fc.constantFrom(
    [1, 1, 1],
    [33, 2, 1],
    [257, 9, 1],
    [5, 300, 1],
    [290, 260, 1],
    [70, 66, 3],
    [64, 64, 2],
  );
  const property = fc.property(
    shapes,
    fc.nat(),
    fc.constantFrom(0, 0.9, 0.999),
    fc.boolean(),
    ([width, height, depth], seed, stickiness, streamed) => {
      const image = { width, height, depth, path: 'x' };
      const context = inlineContext({ streamed });
      const window = { box: wholeBox(image), bands: 1, data: scribble(image, seed, stickiness) };
      const bits = createBits(image, context);
      const parts = [...gridBoxes(image, { width: 256, height: 256, depth: 2 })].reverse();
      const tables = parts.flatMap((part) => packLabels(image, bits, window, part));
      const none = { first: new Uint32Array(), second: new Uint32Array(), level: new Float32Array() };
      const frame = finishAtoms(image, bits, tables, none, context);

      const order = [0, ...new Set(window.data.filter(Boolean))];
      const expected = { ...window, data: window.data.map((label) => order.indexOf(label)) };
      const areas = new Uint32Array(order.length);
      for (const atom of expected.data) areas[atom] += Math.sign(atom);
      expect(readTree(frame).areas.join()).toBe(areas.join());
      const [x, y, z] = [width, height, depth].map((side) => seed % side);
      const box = {
        x,
        y,
        z,
        width: Math.ceil((width - x) * 0.9),
        height: Math.ceil((height - y) * 0.6),
        depth: depth - z,
      };
      for (const part of [window.box, box])
        expect(unpackLabels(image, frame, part).join()).toBe(cropWindow(expected, part).data.join());
      const halved = relabel(
        image,
        frame,
        Uint32Array.from(order, (_, atom) => atom >> 1),
        context,
      );
      expect(unpackLabels(image, halved, window.box).join()).toBe(expected.data.map((atom) => atom >> 1).join());
    },
  );
  fc.assert(property, { seed: 3, numRuns: 30 });
});
