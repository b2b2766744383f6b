import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as lib from '../../../src/api/graph.js';
import { sortEdges } from '../../../src/core/graph/sort.js';
import { seededRandom } from '../../../src/core/random.js';
import {
  allComponents,
  connection,
  doubled,
  forAll,
  graphs,
  gridGraph,
  HIERARCHY_BY_DEFINITION,
  isUltrametric,
  labelsOf,
  listOf,
  minimaOf,
  range,
  section,
} from '../../support/graphs.js';

const TYPES = [Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array];
/** Steps that reach the high bits of each type, and keep sums exact. */
const STEPS = [50, 13_000, 1e9, 0.375, 2 ** -30 + 1];

const typed = (G, type) => {
  const weights = TYPES[type].from(G.F, (weight) => weight * STEPS[type]);
  return { G, F: [...weights], graph: listOf(G), weights };
};
const cases = fc.tuple(graphs({ vertices: 10, extra: 10, connected: false }), fc.nat(4)).map((pair) => typed(...pair));

const HIERARCHIES = {
  area: (graph, weights) => lib.watershedHierarchy(graph, weights, 'area'),
  volume: (graph, weights) => lib.watershedHierarchy(graph, weights, 'volume'),
  dynamics: (graph, weights) => lib.watershedHierarchy(graph, weights, 'dynamics'),
  'w2-area': lib.areaFiltering,
  strong: lib.strongConnectivity,
  ultrametric: lib.ultrametricOpening,
};

describe('against the definitions, on graphs that may fall apart, in every type', () => {
  it('crossSection', () => {
    forAll(cases, ({ G, F, graph, weights }) => {
      for (const level of [0, ...F]) {
        const { labels, count } = lib.crossSection(graph, weights, level);
        expect([[...labels], count]).toEqual([labelsOf(G, section(G, F, level)), section(G, F, level).length]);
      }
    });
  });

  it('minima', () => {
    forAll(cases, ({ G, F, graph, weights }) => {
      const [{ labels, count, altitudes }, truth] = [lib.minima(graph, weights), minimaOf(G, F)];
      expect([...labels]).toEqual(
        labelsOf(
          G,
          truth.map(({ set }) => set),
        ),
      );
      expect([count, ...altitudes]).toEqual([truth.length, ...truth.map(({ level }) => level)]);
    });
  });

  it('componentTree, and saliencyMap of it', () => {
    forAll(cases, ({ G, F, graph, weights }) => {
      const tree = lib.componentTree(graph, weights);
      const sets = range(tree.parents.length).map((node) => (node < G.n ? [node] : []));
      for (const node of range(sets.length - 1)) sets[tree.parents[node]].push(...sets[node]);
      const found = sets.map((set, node) => `${tree.altitudes[node]}: ${set.sort((a, b) => a - b)}`).slice(G.n);
      const truth = [...allComponents(G, F), { level: Infinity, set: range(G.n) }]
        .filter(({ set }, i, all) => all.findIndex((other) => `${other.set}` === `${set}`) === i)
        .map(({ level, set }) => `${level}: ${set}`);
      expect(found.sort()).toEqual(truth.sort());
      expect(tree.altitudes).toEqual(tree.altitudes.toSorted());
      expect([...lib.saliencyMap(graph, tree)]).toEqual(HIERARCHY_BY_DEFINITION.ultrametric(G, F));
    });
  });

  it('connectionValues', () => {
    forAll(
      cases,
      ({ G, F, graph, weights }) => {
        const table = (value) => range(G.n).map((x) => range(G.n).map((y) => value(x, y)));
        expect(table(lib.connectionValues(graph, weights))).toEqual(
          table((x, y) => (x === y ? 0 : connection(G, F, x, y))),
        );
      },
      60,
    );
  });

  it('ultrametricWatershed is the topological watershed with its minima at 0', () => {
    forAll(cases, ({ G, graph, weights }) => {
      const topological = [...lib.topologicalWatershed(graph, weights)];
      const labels = labelsOf(
        G,
        minimaOf(G, topological).map(({ set }) => set),
      );
      const watershed = [...lib.ultrametricWatershed(graph, weights)];
      expect(watershed).toEqual(G.edges.map(([x, y], e) => (labels[x] === labels[y] ? 0 : topological[e])));
      expect(isUltrametric(G, watershed)).toBe(true);
    });
  });

  it('doubleGraph', () => {
    forAll(cases, ({ G, F, graph, weights }) => {
      const twice = doubled({ ...G, F });
      expect(lib.doubleGraph(graph, weights)).toEqual({
        graph: listOf(twice),
        weights: weights.constructor.from(twice.F),
      });
    });
  });

  it.each(Object.keys(HIERARCHIES))('%s', (name) => {
    const sparse = fc.tuple(graphs({ vertices: 16, extra: 4 }), fc.nat(4)).map((pair) => typed(...pair));
    forAll(fc.oneof(cases, sparse), ({ G, F, graph, weights }) => {
      expect([...HIERARCHIES[name](graph, weights)]).toEqual(HIERARCHY_BY_DEFINITION[name](G, F));
    });
  });
});

describe('at sizes past one block of the tables', () => {
  it('a grid gives what its edge list gives, whatever is stored for missing edges', () => {
    const grids = fc.record({
      width: fc.integer({ min: 1, max: 14 }),
      height: fc.integer({ min: 1, max: 9 }),
      depth: fc.constantFrom(1, 1, 3),
      connectivity: fc.constantFrom(4, 8, 6),
    });
    forAll(fc.tuple(grids, fc.nat(4), fc.constantFrom(0, 0, 0.2, 0.6, 1), fc.nat()), ([shape, type, masked, seed]) => {
      const random = seededRandom(seed);
      const mask = Uint8Array.from(range(shape.width * shape.height * shape.depth), () => (random() < masked ? 0 : 7));
      const grid = masked && mask.length > 1 ? { ...shape, mask } : shape;
      const G = gridGraph(grid);
      const { F, graph, weights } = typed({ ...G, F: G.edges.map(() => Math.floor(5 * random())) }, type);
      const map = TYPES[type].from(G.toMap(F, type > 2 ? Number.NaN : 3));
      for (const compute of [...Object.values(HIERARCHIES), lib.topologicalWatershed])
        expect(compute(grid, map).join()).toBe(G.toMap(compute(graph, weights)).join());
      for (const compute of [lib.componentTree, lib.minima])
        expect(compute(grid, map)).toEqual(compute(graph, weights));
      const opened = lib.ultrametricOpening(grid, map);
      expect(lib.saliencyMap(grid, lib.dendrogram(grid, opened)).join()).toBe(opened.join());
      const twice = lib.doubleGraph(grid, opened);
      expect(lib.checkUltrametricWatershed(twice.graph, twice.weights)).toEqual({ holds: true });
    });
  });

  it.each([
    { width: 71, height: 61, connectivity: 8 },
    { width: 2100, height: 2, connectivity: 4 },
    { width: 1, height: 2100, connectivity: 8 },
    { width: 17, height: 13, depth: 11, connectivity: 6 },
  ])('so does a grid longer than a span of the kernel, with extreme weights: %o', (shape) => {
    const random = seededRandom(4);
    const pixels = range(shape.width * shape.height * (shape.depth ?? 1));
    const grid = { ...shape, mask: Uint8Array.from(pixels, () => random() > 0.1) };
    const G = gridGraph(grid);
    const F = G.edges.map(() => [0, -0, 1, 2, 3, 2 ** 32 - 1, Infinity][Math.floor(7 * random())]);
    for (const Type of TYPES)
      for (const compute of [HIERARCHIES.volume, lib.ultrametricOpening]) {
        const map = compute(grid, Type.from(G.toMap(F))).join();
        expect(map).toBe(G.toMap(compute(listOf(G), Type.from(F))).join());
        expect(map).not.toContain('NaN');
      }
  });

  it('on a path, the connection value is the highest edge between', () => {
    const random = seededRandom(1);
    const G = { n: 300, edges: range(299).map((x) => [x, x + 1]) };
    const weights = Float32Array.from(G.edges, random);
    const value = lib.connectionValues(listOf(G), weights);
    for (const x of range(G.n)) {
      const onwards = range(G.n - 1 - x).map((i) => x + 1 + i);
      expect(onwards.map((y) => value(x, y))).toEqual(onwards.map((y) => Math.max(...weights.subarray(x, y))));
    }
  });

  it.each(TYPES)('the sort is stable for %o', (Type) => {
    const random = seededRandom(2);
    const odd = [0, -0, Infinity, 5e-324, 1e-45, 2 ** 31, 2 ** 32 - 1, 1 + 2 ** -52, 1, 65535];
    const weights = Type.from(range(3001), (i) => (i % 3 ? odd[i % 10] : random() * 2 ** (40 * random()))).subarray(1);
    const truth = range(3000).sort((a, b) => Number(weights[a] > weights[b]) - Number(weights[a] < weights[b]));
    expect([...sortEdges(Uint32Array.from(range(3000)), weights)]).toEqual(truth);
  });
});

describe('the boundary', () => {
  const path = { vertices: 3, sources: Uint32Array.of(0, 1), targets: Uint32Array.of(1, 2) };
  const triangle = { vertices: 3, sources: Uint32Array.of(0, 1, 2), targets: Uint32Array.of(1, 2, 0) };
  const two = Uint8Array.of(1, 2);
  const tree = (parents, altitudes, labels) => ({
    parents: Int32Array.from(parents),
    altitudes: Float64Array.from(altitudes),
    labels: labels && Uint32Array.from(labels),
  });

  it.each([
    [() => lib.minima(null, two), /graph must be \{ vertices/],
    [
      () => lib.minima({ ...path, vertices: 2 }, two),
      /edge 1 must join two different vertices from 0 to 1, but joins 1 and 2/,
    ],
    [() => lib.minima({ ...path, targets: Uint32Array.of(0, 2) }, two), /edge 0 .* joins 0 and 0/],
    [
      () => lib.minima({ ...path, sources: [0, 1] }, two),
      /graph.sources must be Uint32Array or Int32Array, but is Array/,
    ],
    [() => lib.minima(path, Uint8Array.of(1)), /weights.length must be 2, but is 1/],
    [() => lib.minima(path, Int8Array.of(1, 2)), /weights must be .* but is Int8Array/],
    [() => lib.minima(path, Float32Array.of(1, -1)), /weights\[1\] must be a number from 0 up, but is -1/],
    [() => lib.minima(path, Float64Array.of(Number.NaN, 1)), /weights\[0\] .* NaN/],
    [() => lib.minima({ width: 0, height: 1 }, two), /graph.width must be a whole number from 1/],
    [() => lib.minima({ width: 1e5, height: 1e5 }, two), /number of pixels must be/],
    [() => lib.minima({ width: 1, height: 1, connectivity: '4' }, two), /4, 8 or 6, but is "4"/],
    [() => lib.minima({ width: 1, height: 1, mask: two }, two), /graph.mask.length must be 1/],
    [() => lib.crossSection(path, two, Number.NaN), /level must be/],
    [() => lib.connectionValues(path, two)(0, 3), /y must be a whole number from 0 to 2, but is 3/],
    [() => lib.watershedHierarchy(path, two, 'toString'), /attribute must be/],
    [() => lib.naturalGradient(path, Float32Array.of(0, Infinity, 0)), /values\[1\] must be finite/],
    [() => lib.dendrogram(triangle, Uint8Array.of(1, 1, 2)), /edge 2 weighs 2, but a path joins its ends at level 1/],
    [() => lib.saliencyMap(path, tree([3, 4, 3, 4, 4], [0, 0, 0, 1, 2])), /one at altitude 1 is not connected/],
    [() => lib.saliencyMap(path, tree([2, 2, 2], [0, 0, 1], [1, 2, 1])), /one at altitude 0 is not connected/],
    [() => lib.saliencyMap(path, tree([3, 3, 3, 3], [0, 0, 0, 1], [1, 1, 3])), /leaf 1 .* no vertex/],
    [() => lib.saliencyMap(path, tree([2, 2, 2], [0, 0, 1], [1, 2, 3])), /labels\[2\] must be from 1 to/],
    [() => lib.saliencyMap(path, tree([3, 3, 4, 4, 4], [0, 0, 0, 2, 1])), /altitudes\[4\] must be at least/],
    [() => lib.saliencyMap(path, tree([3, 0, 3, 3], [0, 0, 0, 1])), /parents\[1\] must be from 2 to 3/],
    [() => lib.saliencyMap(path, tree([2, 2, 4, 4, 4], [0, 0, 1, 0, 2])), /leaves first/],
    [() => lib.saliencyMap(path, tree([2, 2, 2], [0, 0, 1])), /number of leaves must be/],
    [() => lib.saliencyMap(path, tree([], [])), /hierarchy.parents/],
  ])('refuses a wrong call: %#', (call, message) => {
    expect(call).toThrow(message);
  });

  it('takes a single vertex, masked or not', () => {
    const pixel = { width: 1, height: 1 };
    expect(lib.componentTree(pixel, two)).toEqual({ parents: Int32Array.of(0), altitudes: Float64Array.of(0) });
    expect([...lib.componentTree({ ...pixel, mask: Uint8Array.of(0) }, two).altitudes]).toEqual([0, Infinity]);
  });

  it('takes infinite weights', () => {
    const [row, weights] = [{ width: 6, height: 1 }, new Float64Array(12)];
    weights.set([0, Infinity, 1, Infinity, 2]);
    for (const name of ['volume', 'dynamics', 'strong'])
      expect(
        HIERARCHIES[name](row, weights)
          .filter((value) => !Number.isFinite(value))
          .join(),
      ).toBe('Infinity,Infinity');
  });

  it('exports these names and no others', () => {
    expect(Object.keys(lib).sort().join(' ')).toBe(
      'areaFiltering checkSegmentation checkTopologicalWatershed checkUltrametricWatershed componentTree connectionValues ' +
        'crossSection dendrogram doubleGraph minima naturalGradient rangeClosing rangeWatershed saliencyMap ' +
        'strongConnectivity topologicalWatershed ultrametricOpening ultrametricWatershed watershedHierarchy',
    );
  });
});
