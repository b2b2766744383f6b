import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toLab } from '../../../src/core/prepare/colour.js';
import { seededRandom } from '../../../src/core/random.js';
import { gridBoxes, pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { generate } from '../../../src/core/raster/generate.js';
import { copySamples, cropWindow } from '../../../src/core/raster/window.js';
import { addBlock, beginAssembly, numberAtoms } from '../../../src/engine/merging/assembly.js';
import { findPieces } from '../../../src/engine/merging/block.js';
import { featuresOfRow } from '../../../src/engine/merging/features.js';
import { geometryOf, windowOf } from '../../../src/engine/merging/geometry.js';
import { threadKernel } from '../../../src/engine/merging/kernel.js';
import { choosePalette } from '../../../src/engine/merging/palette.js';
import { robustScaling } from '../../../src/engine/merging/scaling.js';
import { loadGraph, mergeRounds, readMerges } from '../../../src/engine/merging/tree.js';
import { anyImage } from '../../support/rasters.js';
import { plainMerge } from './definition.js';

const rowOf = (data, bands) => ({ box: wholeBox({ width: data.length / bands, height: 1, depth: 1 }), bands, data });
const featuresOf = (row, scaling) => featuresOfRow(threadKernel(), row, scaling);

function recipeFor({ data, bands }, geometry) {
  const row = rowOf(data, bands);
  const scaling = data instanceof Uint8Array && bands === 3 ? {} : robustScaling(row);
  return { ...geometry, scaling, palette: choosePalette(row, scaling) };
}

/** The engine's steps, on blocks of any shape. They arrive last first. */
function runEngine(image, recipe) {
  const assembly = beginAssembly(image.box, recipe);
  const summaries = [];
  const parts = [];
  for (const [index, box] of [...gridBoxes(image.box, recipe.block)].map((box, i) => [i, box]).reverse()) {
    const { pieces, labels } = findPieces(cropWindow(image, windowOf(box, recipe, image.box)), box, recipe);
    summaries[index] = pieces.summary;
    parts[index] = cropWindow(labels, box);
    addBlock(assembly, index, pieces);
  }
  const numbering = numberAtoms(assembly);
  const labels = new Uint32Array(pixelCount(image.box));
  for (const [index, part] of parts.entries())
    copySamples(
      { ...part, data: part.data.map((piece) => numbering.atomsOf[index][piece]) },
      { box: image.box, bands: 1, data: labels },
    );
  loadGraph(threadKernel(), assembly, numbering, (block) => summaries[block]);
  const rounds = [...mergeRounds(threadKernel(), numbering.atoms)].length;
  return { labels, rounds, ...readMerges(threadKernel(), numbering.atoms) };
}

function expectDefinition(image, geometry) {
  const recipe = recipeFor(image, geometry);
  const plain = plainMerge({ ...image, planes: featuresOf(rowOf(image.data, image.bands), recipe.scaling) }, recipe);
  const { labels, first, second, level } = runEngine(image, recipe);
  expect(labels.join()).toBe(plain.labels.join());
  expect([...level]).toEqual(plain.merges.map((merge) => merge.level));
  const onBorder = ({ border }, m) => border.some((atoms) => atoms.includes(first[m]) && atoms.includes(second[m]));
  expect(plain.merges.every(onBorder)).toBe(true);
  return level.length;
}

describe('the kernels give what the definition says', () => {
  const pick = (...choices) => fc.noBias(fc.constantFrom(...choices));

  it('over types, bands, masks and spacings, in small blocks whose windows disagree', () => {
    const choices = fc.record({
      grain: pick(1, 4, 7, 13, 30),
      side: pick(3, 7, 12, 40),
      margin: pick(1, 3, 6),
      sigmas: pick(undefined, undefined, [0, 0, 0], [1.9, 0.4, 1.1]),
      spacing: pick(undefined, { x: 1, y: 1.3, z: 1.7 }, { x: 1, y: 1, z: 4 }),
    });
    let merges = 0;
    const property = fc.property(
      anyImage(26, 9),
      choices,
      ({ raster, options }, { grain, side, margin, sigmas, spacing }) => {
        const { data, bands, mask, ...shape } = raster;
        const usual = geometryOf({ ...shape, spacing }, { grain, sigmas, separateSlices: options.connectivity !== 6 });
        const block = { width: side, height: side + 1, depth: Math.min(usual.block.depth, side) };
        const margins = usual.margins.map((wide) => Math.min(wide, margin));
        merges += expectDefinition({ box: wholeBox(shape), bands, data, mask }, { ...usual, block, margins });
      },
    );
    fc.assert(property, { seed: 14, numRuns: 120, endOnFailure: true });
    expect(merges).toBeGreaterThan(500);
  });

  it.each([
    [3, 'u8', 40],
    [7, 'u16', 30],
    [12, 'f32', 30],
  ])('for %i bands of %s', (bands, type, side) => {
    const shape = { width: side, height: side, depth: 1 };
    const image = { box: wholeBox(shape), bands, data: generate('noise', { ...shape, bands, type }) };
    expect(expectDefinition(image, geometryOf(shape, { grain: 1 }))).toBeGreaterThan(side ** 2 / 9);
  });
});

describe('features', () => {
  const random = seededRandom(5);

  it('are CIELAB for 8-bit colour, to a fifth of a unit', () => {
    const row = rowOf(
      Uint8Array.from({ length: 3 * 5000 }, () => 256 * random() ** 2),
      3,
    );
    const lab = toLab(row).data;
    const errors = featuresOf(row, {}).flatMap((plane, band) =>
      [...plane].map((feature, p) => Math.abs((band ? feature / 64 : feature / 32 + 50) - lab[band * 5000 + p])),
    );
    expect(Math.max(...errors)).toBeLessThan(0.2);
  });

  it('give bands of any units the same range, whatever their outliers', () => {
    const base = Array.from({ length: 1000 }, random);
    const data = Float64Array.from([...base, ...base.map((v) => 1e12 + 7 * v), ...base.map((v) => 1e-60 * v)]);
    for (const band of [0, 1, 2]) data[1000 * band] *= 1e9;
    const [first, ...others] = featuresOf(rowOf(data, 3), robustScaling(rowOf(data, 3)));
    expect(Math.min(...first)).toBeLessThan(-900);
    for (const plane of others) expect(plane.every((feature, p) => Math.abs(feature - first[p]) <= 1)).toBe(true);
  });

  it('spread out the dark values of a skewed band, and keep their order', () => {
    const row = rowOf(
      Float32Array.from({ length: 1001 }, (_, i) => Math.exp(i / 333)),
      1,
    );
    const [plane] = featuresOf(row, robustScaling(row));
    expect(Math.abs(plane[500])).toBeLessThan(100);
    expect(plane).toEqual(plane.toSorted());
  });

  it('keep the one band of twenty that tells two classes apart', () => {
    const common = Array.from({ length: 500 }, random);
    const row = rowOf(
      Float32Array.from({ length: 20 * 500 }, (_, i) => (i < 19 * 500 ? common[i % 500] : i % 2)),
      20,
    );
    for (let band = 0; band < 19; band++) row.data[500 * band + 1] = row.data[500 * band];
    const planes = featuresOf(row, robustScaling(row));
    expect(Math.hypot(...planes.map((plane) => plane[0] - plane[1]))).toBeCloseTo(3200 / Math.sqrt(20), -1);
  });
});

describe('blocks leave no trace', () => {
  /** The share of the edges between columns `at` − 1 and `at` of each block that lie between atoms. */
  function contourShare(labels, width, side, at) {
    const edges = [...labels.keys()].filter((p) => p % width > side / 2 && (p % width) % side === (at + side) % side);
    return edges.filter((p) => labels[p] !== labels[p - 1]).length / edges.length;
  }

  it.each([
    ['a plane', { width: 520, height: 400, depth: 1 }, 43, 0.999],
    ['a volume', { width: 100, height: 50, depth: 40 }, 27, 0.99],
  ])('in %s', (_, shape, side, agreement) => {
    const image = { box: wholeBox(shape), bands: 1, data: generate('textured', { ...shape, type: 'u16' }) };
    const recipe = recipeFor(image, geometryOf(shape));
    const whole = runEngine(image, { ...recipe, block: shape }).labels;
    const { labels } = runEngine(image, { ...recipe, block: { ...shape, width: side } });
    const beside = [-3, -2, -1, 1, 2, 3].map((at) => contourShare(labels, shape.width, side, at));
    const on = contourShare(labels, shape.width, side, 0);
    expect(on).toBeLessThan(1.05 * Math.max(...beside));
    expect(on / contourShare(whole, shape.width, side, 0)).toBeCloseTo(1, 1);
    const same = labels.filter((_, p) => (labels[p] === labels[p - 1]) === (whole[p] === whole[p - 1]));
    expect(same.length / labels.length).toBeGreaterThan(agreement);
  });
});

describe('the rounds stay few', () => {
  const shape = { width: 600, height: 600, depth: 1 };
  const run = (data) => {
    const image = { box: wholeBox(shape), bands: 1, data };
    return runEngine(image, recipeFor(image, geometryOf(shape, { grain: 4, sigmas: [0, 0, 0] })));
  };

  it('where one huge region has thousands of equal neighbours', () => {
    const { level, rounds } = run(new Uint8Array(600 * 600).map((_, p) => 255 * +(p % 10 < 5 && p % 6000 < 3000)));
    expect(level.length).toBeGreaterThanOrEqual(3600);
    expect(rounds).toBeLessThan(200);
  });

  it.each(['noise', 'checkerboard', 'ramp', 'spiral'])('on %s', (kind) => {
    expect(run(generate(kind, shape)).rounds).toBeLessThan(200);
  });

  it('and a flat image is one atom', () => {
    expect(run(generate('constant', shape)).labels.every((label) => label === 1)).toBe(true);
  });
});
