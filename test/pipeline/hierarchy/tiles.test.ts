// Tiles of a few pixels put nearly every pixel on a seam. Whatever their size, the values must be those of the whole.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { areaFiltering, naturalGradient, ultrametricOpening, watershedHierarchy } from '../../../src/api/graph.js';
import { edgeMapForest } from '../../../src/core/cut/forest.js';
import { linkageOf } from '../../../src/core/cut/linkage.js';
import { tilingOf } from '../../../src/core/graph/tiles/tiling.js';
import { seededRandom } from '../../../src/core/random.js';
import { pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { generate } from '../../../src/core/raster/generate.js';
import { DIRECTIONS } from '../../../src/core/raster/grid.js';
import { memorySource } from '../../../src/io/read/memory.js';
import { buildTree, levelsOf } from '../../../src/pipeline/hierarchy/frame-tree.js';
import { readLevels } from '../../../src/pipeline/hierarchy/levels.js';
import { cutFrameByCount } from '../../../src/pipeline/tree-cut/count-frame.js';
import { linkage } from '../../../src/pipeline/tree-cut/linkage.js';
import { unpackLabels } from '../../../src/pipeline/values/packed.js';
import { parseBytes } from '../../../src/runtime/memory.js';
import { inlineRunner } from '../../../src/runtime/task.js';
import {
  areaOf,
  byLevel,
  countOf,
  downTo,
  edgeMaps,
  edgesOf,
  merged,
  pixelsOf,
  withoutSmall,
} from '../cut/definitions.js';
import { newPath } from './support.js';

const WHOLE = {
  area: (graph, weights) => watershedHierarchy(graph, weights, 'area'),
  volume: (graph, weights) => watershedHierarchy(graph, weights, 'volume'),
  dynamics: (graph, weights) => watershedHierarchy(graph, weights, 'dynamics'),
  'w2-area': areaFiltering,
  ultrametric: ultrametricOpening,
};
const names = fc.constantFrom(...Object.keys(WHOLE));
const side = fc.constantFrom(1, 2, 4, 32);
const tiles = fc.record({ width: side, height: side, depth: fc.constantFrom(1, 2) });
const upTo = (max) => fc.integer({ min: 1, max });
const holds = (...parts) =>
  fc.assert(fc.asyncProperty(edgeMaps, tiles, ...(parts as [never, never])), { seed: 6, numRuns: 150 });
const context = { runner: inlineRunner, memory: 2 ** 30, scratch: newPath() };

function frameOf({ shape, connectivity, data, gradient, mask }, tile?) {
  const raster = (samples) =>
    samples && memorySource({ ...shape, path: 'map', frames: 1, bands: samples.length / pixelCount(shape) }, samples);
  const usual = tilingOf({ ...shape, path: 'map', connectivity });
  const tiling = { ...usual, tile: tile ?? usual.tile };
  return { tiling, frame: 0, levels: { map: raster(data), frame: 0 }, ties: raster(gradient), mask: raster(mask) };
}

async function labelsOf(frame, regions, minArea, followsTies = false) {
  const ties = minArea > 1 ? frame.ties : undefined;
  const { labels } = await cutFrameByCount(
    { hierarchy: frame.levels, ...frame, ties, followsTies, count: { regions, minArea } },
    () => context,
  );
  return [...unpackLabels(frame.tiling, labels, wholeBox(frame.tiling))];
}

const treeOf = (name, frame, where = context) => buildTree(name, { ...frame, ties: undefined }, where);
const mapOf = async (tree, { tiling }) =>
  (await readLevels(await levelsOf({ tree }, tiling, context), tiling, wholeBox(tiling))).data;

describe('a hierarchy in tiles', () => {
  it('is that of the whole graph', () =>
    holds(names, async (map, tile, name) => {
      const frame = frameOf(map, tile);
      const graph = { ...map.shape, connectivity: map.connectivity, mask: map.mask };
      expect(await mapOf(await treeOf(name, frame), frame)).toEqual(WHOLE[name](graph, map.data));
    }));

  it.each([
    [{ width: 300, height: 140, depth: 1 }, 8, Float32Array],
    [{ width: 70, height: 66, depth: 9 }, 6, Float64Array],
  ])('rounds volumes as the whole graph does, also from scratch files: %o', async (shape, connectivity, Type) => {
    const random = seededRandom(3);
    const length = pixelCount(shape) * DIRECTIONS[connectivity].length;
    const data = Type.from({ length }, () => Math.exp(Math.floor(400 * random()) / 10 - 20));
    const frame = frameOf({ shape, connectivity, data });
    const painted = await mapOf(await treeOf('volume', frame, { ...context, streamed: true }), frame);
    const whole = WHOLE.volume({ ...shape, connectivity }, data);
    expect(painted.findIndex((level, edge) => level !== whole[edge])).toBe(-1);
  });

  it('is refused, with a figure that is enough, if its graphs outgrow the memory', async () => {
    const shape = { width: 300, height: 200, depth: 1 };
    const frame = frameOf({ shape, connectivity: 4, data: generate('noise', { ...shape, bands: 2 }) });
    const refusal = await treeOf('volume', frame, { ...context, memory: 1000 }).catch(({ message }) => message);
    const [, needed] = /needs ‘memory’ (\S+) /.exec(refusal);
    await expect(treeOf('volume', frame, { ...context, memory: parseBytes(needed) })).resolves.toBeDefined();
  });
});

/** The rule of docs/cuts.md on the full list of edges, spare edges included. */
function cutByRule(map, regions, minArea) {
  const forest = [];
  const parts = merged(pixelsOf(map), edgesOf(map, map.gradient), (edge, labels) => {
    const smaller = Math.min(areaOf(labels, labels[edge.a]), areaOf(labels, labels[edge.b]));
    return forest.push({ ...edge, large: edge.level > 0 && smaller >= minArea }) > 0;
  });
  const withoutLast = (edges, undone, count) =>
    edges.filter((edge) => !undone.toReversed().slice(0, count).includes(edge));
  const wanted = Math.max(0, regions - countOf(parts));
  const kept = withoutLast(
    forest,
    forest.filter(({ large }) => large),
    wanted,
  );
  const labels = merged(pixelsOf(map), kept);
  const uncut = [0, ...labels.map((_, index) => areaOf(labels, index + 1))];
  const [branch, left, spare] = [labels.map(() => 1), new Set(kept), new Set()];
  const edgesAt = (pixel) => [...left].filter(({ a, b }) => a === pixel || b === pixel);
  for (const start of labels.keys())
    for (let leaf = start; edgesAt(leaf).length === 1; ) {
      const [edge] = edgesAt(leaf);
      const inner = edge.a + edge.b - leaf;
      if (edge.level > 0 && Math.min(branch[leaf], uncut[labels[leaf]] - branch[leaf]) >= minArea) {
        spare.add(edge);
        uncut[labels[leaf]] -= branch[leaf];
      } else branch[inner] += branch[leaf];
      left.delete(edge);
      leaf = inner;
    }
  const missing = wanted - (forest.length - kept.length);
  return merged(
    pixelsOf(map),
    withoutLast(
      kept,
      kept.filter((edge) => spare.has(edge)),
      missing,
    ),
  );
}

describe('a cut to a number of regions', () => {
  it('merges in order until that many are left', () =>
    holds(upTo(20), async (map, tile, regions) => {
      expect(await labelsOf(frameOf(map, tile), regions, 1)).toEqual(downTo(byLevel(map, 0), edgesOf(map), regions));
    }));

  it('with a least area, is the cut of the area-filtered hierarchy whenever that has enough regions', () =>
    holds(upTo(6), upTo(4), async (map, tile, regions, more) => {
      const edges = edgesOf(map, map.gradient);
      const filtered = withoutSmall(byLevel(map, 0), edges, 1 + more);
      fc.pre(countOf(filtered) >= regions);
      expect(await labelsOf(frameOf(map, tile), regions, 1 + more)).toEqual(downTo(filtered, edges, regions));
    }));

  it('goes on along the spanning trees, and leaves no small region but a whole part', () =>
    holds(upTo(20), upTo(5), async (map, tile, regions, more) => {
      const labels = await labelsOf(frameOf(map, tile), regions, 1 + more);
      expect(labels).toEqual(cutByRule(map, regions, 1 + more));
      const parts = merged(pixelsOf(map), edgesOf(map));
      for (const [at, label] of labels.entries())
        expect(areaOf(labels, label)).toBeGreaterThanOrEqual(Math.min(1 + more, areaOf(parts, parts[at])));
    }));

  it('splits a region that grew a pixel at a time, rather than fall short', async () => {
    const data = Uint8Array.from([1, 2, 3, 4, 5, 6, 7, 8, ...Array(10).fill(0)]);
    const row = frameOf({ shape: { width: 9, height: 1, depth: 1 }, connectivity: 4, data });
    expect(await labelsOf(row, 3, 3)).toEqual([1, 1, 1, 2, 2, 2, 3, 3, 3]);
    expect(await labelsOf(row, 2, 3)).toEqual([1, 1, 1, 1, 1, 1, 2, 2, 2]);
    expect(countOf(await labelsOf(row, 4, 3))).toBe(3);
  });

  it.each([1, 6])(
    'does not depend on the tiles where later tasks keep fewer merges, with a least area of %i',
    async (minArea) => {
      const shape = { width: 1100, height: 500, depth: 1 };
      const data = naturalGradient(shape, generate('textured', shape));
      const frame = frameOf({ shape, connectivity: 4, data, gradient: data });
      const tree = await treeOf('area', frame);
      const painted = await mapOf(tree, frame);
      const labels = await labelsOf({ ...frame, hierarchy: { tree } }, 40, minArea, true);
      const other = frameOf(
        { shape, connectivity: 4, data: painted, gradient: data },
        { width: 64, height: 64, depth: 1 },
      );
      expect(new Set(labels).size).toBe(40);
      expect(labels.join() === (await labelsOf(other, 40, minArea)).join()).toBe(true);
      // Without a least area, no edge inside a region is above one between two.
      const between = (edge) => labels[edge] !== labels[edge + 1] && (edge + 1) % shape.width > 0;
      const across = painted.subarray(0, labels.length);
      const inner = across.reduce((most, level, edge) => (between(edge) ? most : Math.max(most, level)), 0);
      if (minArea === 1) expect(across.every((level, edge) => !between(edge) || level >= inner)).toBe(true);
    },
  );

  it('is the same from a tree as from its edge map', () =>
    holds(names, upTo(8), upTo(4), fc.boolean(), async (drawn, tile, name, regions, minArea, ofGradient) => {
      const map = { ...drawn, gradient: ofGradient ? drawn.data : drawn.gradient };
      const frame = frameOf(map, tile);
      const tree = await treeOf(name, frame);
      const painted = frameOf({ ...map, data: await mapOf(tree, frame) });
      expect(await labelsOf({ ...frame, hierarchy: { tree } }, regions, minArea, ofGradient)).toEqual(
        await labelsOf(painted, regions, minArea),
      );
    }));
});

it.each([
  [{ width: 300, height: 140, depth: 1 }, 8],
  [{ width: 70, height: 66, depth: 9 }, 6],
])('the linkage above any regions is that of the forest of the pixels: %o', async (shape, connectivity) => {
  const random = seededRandom(5);
  const mask = Uint8Array.from({ length: pixelCount(shape) }, () => +(random() > 0.1));
  const data = naturalGradient({ ...shape, connectivity, mask }, generate('textured', shape));
  const frame = frameOf({ shape, connectivity, data, mask });
  const grid = { ...frame.tiling, frames: 1 };
  // Stripes, which the hierarchy knows nothing of.
  const labels = Uint32Array.from(mask, (valid, pixel) => valid * (1 + (Math.floor(pixel / 23) % 50)));
  const regions = { grid, counts: [50], labels: { raster: memorySource({ ...grid, bands: 1 }, labels) } };
  const tree = await treeOf('dynamics', frame);
  const forest = edgeMapForest({ shape, connectivity, mask, data: await mapOf(tree, frame) });
  expect(await linkage({ grid, mask: frame.mask, frames: [{ tree }] }, regions, 0, context)).toEqual(
    linkageOf(forest, { labels, count: 50 }),
  );
});
