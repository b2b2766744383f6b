import sharp from 'sharp';
import { expect, it } from 'vitest';
import { lineWidthFor, paintContours } from '../../../src/core/picture/regions.js';
import { seededRandom } from '../../../src/core/random.js';
import { wholeBox } from '../../../src/core/raster/box.js';
import { labellingOf, labelsOf, patches, sourceOf, written } from './support.js';

async function pictureOf(kind, labelling, shown) {
  const { [kind]: path } = await written(labelling, { [kind]: 'p.png' }, { shown });
  const { data, info } = await sharp(path).raw().toBuffer({ resolveWithObject: true });
  return (at) => [...data.subarray(at * info.channels, (at + 1) * info.channels)];
}

it.each([1, 2, 3, 6])('draws lines of width %i over every edge between two regions', (lineWidth) => {
  const shape = { width: 270, height: 265, depth: 1 };
  const labels = labelsOf(labellingOf(shape, patches(shape, { side: 40, kinds: 6, specks: 0.0005 })));
  const box = wholeBox(shape);
  const picture = { box, bands: 3, data: new Uint8Array(3 * labels.length) };
  paintContours(picture, box, { box, bands: 1, data: labels }, lineWidth, 0);

  const expected = new Uint8Array(labels.length);
  const labelAt = (x, y) => (x >= 0 && y >= 0 && x < 270 && y < 265 ? labels[y * 270 + x] : 0);
  for (const [at, label] of labels.entries()) {
    const [x, y] = [at % 270, Math.floor(at / 270)];
    if (!label || ![labelAt(x + 1, y), labelAt(x, y + 1)].some((other) => other && other !== label)) continue;
    for (let dot = 0; dot < lineWidth ** 2; dot++) {
      const [dx, dy] = [dot % lineWidth, Math.floor(dot / lineWidth)].map((step) => step - ((lineWidth - 1) >> 1));
      if (labelAt(x + dx, y + dy)) expected[at + dy * 270 + dx] = 255;
    }
  }
  expect(Buffer.compare(picture.data.subarray(0, labels.length), expected)).toBe(0);
});

it('widens lines with the image, but not so far that they hide small regions', () => {
  const scene = { width: 10980, height: 10980, depth: 1 };
  expect([100, 100_000, 1e7].map((regions) => lineWidthFor(scene, regions))).toEqual([6, 2, 1]);
});

it('outlines objects on the ground, which shows, and leaves only the mask transparent', async () => {
  const shape = { width: 6, height: 1 };
  const shown = sourceOf(shape, Uint8Array.of(10, 20, 90, 30, 40, 50), { mask: Uint8Array.of(1, 1, 1, 1, 1, 0) });
  const labelling = labellingOf(shape, [0, 0, 1, 0, 0, 0], { ground: true });
  const [grey, line, clear] = [(value) => [value, value, value, 255], [255, 230, 0, 255], [0, 0, 0, 0]];
  const all = async (kind) => [0, 1, 2, 3, 4, 5].map(await pictureOf(kind, labelling, shown));
  expect(await all('contours')).toEqual([grey(10), line, grey(90), line, grey(40), clear]);
  expect(await all('mean')).toEqual([grey(25), grey(25), grey(90), grey(25), grey(25), clear]);
});

it('stretches means between the percentiles of every third labelled pixel, across blocks', async () => {
  const shape = { width: 1100, height: 600 };
  const labelling = labellingOf(shape, patches(shape, { side: 90, kinds: 9, specks: 0 }));
  const labels = labelsOf(labelling);
  const random = seededRandom(4);
  const data = Float64Array.from(labels, (label) => label * 10 - 3 * Math.log(random()) ** 2);
  const taken = data
    .filter((_, at) => labels[at] > 0)
    .filter((_, rank) => rank % 3 === 0)
    .sort();
  const clipped = Math.floor(taken.length * 0.002);
  const [low, high] = [taken[clipped], taken.at(-1 - clipped)];
  const colourAt = await pictureOf('mean', labelling, sourceOf(shape, data));
  for (let label = 1; label <= labelling.counts[0]; label++) {
    const own = data.filter((_, at) => labels[at] === label);
    const shade = Math.round(((own.reduce((a, b) => a + b) / own.length - low) * 255) / (high - low));
    expect(colourAt(labels.lastIndexOf(label))).toEqual([shade, shade, shade, 255]);
  }
  expect(colourAt(labels.indexOf(0))).toEqual([0, 0, 0, 0]);
});
