// The numbered statements of Najman's paper. Each ties the library to the brute force, or one definition to another.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as lib from '../../../src/api/graph.js';
import {
  allComponents,
  components,
  connection,
  doubled,
  forAll,
  graphs,
  isDestructible,
  isSegmentation,
  isSimple,
  isTopological,
  isUltrametric,
  labelsOf,
  levelsOf,
  listOf,
  lowestHolding,
  minimaOf,
  opening,
  range,
  section,
  thinnings,
} from '../../support/graphs.js';

const LIBRARY = { ...lib };
const call = (name, G, F, ...rest) => LIBRARY[name](listOf(G), Float64Array.from(F), ...rest);
const map = (...args) => [...call(...args)];
const pairs = (items) => items.flatMap((a, i) => items.slice(i + 1).map((b) => [a, b]));
const tiny = graphs({ vertices: 5, extra: 2, top: 2 });

/** Random weights are seldom watersheds, so most of these are, or are one edge away from one. */
const nearWatersheds = fc.tuple(graphs(), fc.nat(3), fc.nat(30)).map(([G, kind, u]) => {
  const F =
    kind === 0 ? G.F : map(['ultrametricOpening', 'topologicalWatershed', 'ultrametricWatershed'][kind - 1], G, G.F);
  return { ...G, F: u < F.length ? F.with(u, F[u] + 1) : F };
});

/** Checks that both sides of an equivalence were seen. */
function forAllBothWays(arbitrary, verdictOf) {
  const seen = new Set();
  forAll(arbitrary, (value) => void seen.add(verdictOf(value)));
  expect(seen).toEqual(new Set([true, false]));
}

const mapsBelow = (F) => F.reduce((maps, top) => maps.flatMap((m) => range(top + 1).map((w) => [...m, w])), [[]]);

function isSeparation(G, F, lower) {
  const separations = (weights) => {
    const all = allComponents(G, weights);
    const level = (...vertices) => lowestHolding(all, vertices).level;
    return pairs(range(G.n)).map(([x, y]) => (level(x, y) > Math.max(level(x), level(y)) ? level(x, y) : undefined));
  };
  const after = separations(lower);
  return separations(F).every((level, pair) => level === undefined || level === after[pair]);
}

describe('segmentations', () => {
  const subsets = graphs({ top: 2 }).map((G) => ({ G, isKept: (e) => G.F[e] < 2 }));
  const verdict = ({ G, isKept }) =>
    lib.checkSegmentation(
      listOf(G),
      Uint8Array.from(G.F, (_, e) => isKept(e)),
    );

  it('property 2: a segmentation spans the graph and its regions are closed', () => {
    forAllBothWays(subsets, ({ G, isKept }) => {
      const labels = labelsOf(G, components(G, isKept));
      const holds = !labels.includes(0) && G.edges.every(([x, y], e) => isKept(e) === (labels[x] === labels[y]));
      expect([isSegmentation(G, isKept), verdict({ G, isKept }).holds]).toEqual([holds, holds]);
      return holds;
    });
  });

  it('property 3: a segmentation is a binary watershed that is not empty', () => {
    forAllBothWays(subsets, ({ G, isKept }) => {
      const edges = range(G.F.length);
      const holds = edges.some(isKept) && edges.every((u) => !isSimple(G, isKept, u));
      expect(verdict({ G, isKept }).holds).toBe(holds);
      return holds;
    });
  });

  it('a counter-example is one', () => {
    forAll(subsets, ({ G, isKept }) => {
      const { holds, reason, edge, vertex } = verdict({ G, isKept });
      if (holds) return;
      const labels = labelsOf(G, components(G, isKept));
      expect(G.edges[edge]).toContain(vertex);
      expect(isKept(edge)).toBe(false);
      if (reason === 'uncovered-vertex') expect(labels[vertex]).toBe(0);
      else expect(new Set(G.edges[edge].map((x) => labels[x])).size).toBe(1);
    });
  });
});

describe('topological watersheds', () => {
  it('property 4: where every vertex is in a minimum, the W-destructible edges are those that Ψ lowers', () => {
    forAll(graphs().map(doubled), (G) => {
      const opened = map('ultrametricOpening', G, G.F);
      expect(G.F.map((_, u) => isDestructible(G, G.F, u))).toEqual(G.F.map((weight, u) => opened[u] < weight));
    });
  });

  it('theorem 5: a separation keeps the connection values between minima', () => {
    forAll(
      tiny,
      (G) => {
        const between = pairs(minimaOf(G, G.F).map(({ set }) => set[0]));
        for (const lower of mapsBelow(G.F)) {
          const value = call('connectionValues', G, lower);
          expect(isSeparation(G, G.F, lower)).toBe(between.every(([x, y]) => value(x, y) === connection(G, G.F, x, y)));
        }
      },
      60,
    );
  });

  it('theorem 6: the thinnings are the strong separations', () => {
    forAll(
      tiny,
      (G) => {
        const [thin, before] = [thinnings(G, G.F), minimaOf(G, G.F)];
        for (const lower of mapsBelow(G.F)) {
          const { labels, altitudes } = call('minima', G, lower);
          const extend = altitudes.every((at, k) =>
            before.some(({ level, set }) => level === at && set.every((x) => labels[x] === k + 1)),
          );
          expect(thin.has(lower.join())).toBe(extend && isSeparation(G, G.F, lower));
        }
      },
      60,
    );
  });

  it('theorem 7: the minima are a segmentation, with their connection values between them', () => {
    forAllBothWays(nearWatersheds, (G) => {
      const minima = minimaOf(G, G.F);
      const of = (x) => minima.find(({ set }) => set.includes(x));
      const inMinimum = (e) => G.edges[e].every((x) => of(x)?.level === G.F[e]);
      const holds =
        isSegmentation(G, inMinimum) &&
        G.edges.every(([x, y], e) => of(x) === of(y) || G.F[e] === connection(G, G.F, x, y));
      const verdict = call('checkTopologicalWatershed', G, G.F);
      expect([isTopological(G, G.F), verdict.holds]).toEqual([holds, holds]);
      if (holds) expect(opening(G, G.F)).toEqual(G.F);
      else expect(isDestructible(G, G.F, verdict.edge)).toBe(true);
      return holds;
    });
  });

  it('topologicalWatershed is reached by lowering W-destructible edges, and has none left', () => {
    forAll(graphs({ vertices: 10, extra: 8, connected: false }), (G) => {
      const watershed = map('topologicalWatershed', G, G.F);
      const thin = [...G.F];
      const next = () => thin.findIndex((weight, u) => weight > watershed[u] && isDestructible(G, thin, u));
      for (let u = next(); u >= 0; u = next()) thin[u]--;
      expect(thin).toEqual(watershed);
      expect(isTopological(G, watershed)).toBe(true);
    });
  });
});

describe('ultrametrics', () => {
  it('property 8: connection values are an ultrametric between minima, and between vertices if F > 0', () => {
    forAll(graphs(), (G) => {
      const cases = [
        [G.F, minimaOf(G, G.F).map(({ set }) => set[0])],
        [G.F.map((weight) => weight + 1), range(G.n)],
      ];
      for (const [F, points] of cases) {
        const d = call('connectionValues', G, F);
        const obeys = (x, y) =>
          d(x, y) > 0 && d(x, y) === d(y, x) && points.every((z) => d(x, y) <= Math.max(d(x, z), d(z, y)));
        expect(pairs(points).filter(([x, y]) => !obeys(x, y))).toEqual([]);
      }
    });
  });

  it('Ψ is an opening', () => {
    forAll(fc.tuple(graphs(), fc.nat(20)), ([G, u]) => {
      const opened = map('ultrametricOpening', G, G.F);
      const higher = map('ultrametricOpening', G, G.F.with(u % G.F.length, 5));
      expect(map('ultrametricOpening', G, opened)).toEqual(opened);
      expect(opened.every((weight, e) => weight <= G.F[e] && weight <= higher[e])).toBe(true);
    });
  });
});

describe('hierarchical segmentations', () => {
  /** Grown from a random segmentation by merging neighbours: `partitions[λ]` labels the vertices at level λ. */
  const hierarchies = graphs({ vertices: 9 }).map((G) => {
    const first = (x) => G.edges.findIndex((edge) => edge.includes(x));
    const seeds = new Set();
    for (const x of range(G.n)) if (![...seeds].some((e) => G.edges[e].includes(x))) seeds.add(first(x));
    const partitions = range(6).map((level) => components(G, (e) => seeds.has(e) || G.F[e] < level));
    const nodes = partitions
      .flatMap((sets, level) => sets.map((set) => ({ set, level })))
      .filter(({ set }, i, all) => all.findIndex((other) => `${other.set}` === `${set}`) === i);
    const above = ({ set }, i) => nodes.findIndex((other, j) => j > i && other.set.includes(set[0]));
    const hierarchy = {
      labels: Uint32Array.from(labelsOf(G, partitions[0])),
      parents: Int32Array.from(nodes, (node, i) => Math.max(i, above(node, i))),
      altitudes: Float64Array.from(nodes, ({ level }) => level),
    };
    return { G, partitions, nodes, hierarchy, F: [...lib.saliencyMap(listOf(G), hierarchy)] };
  });

  it('property 9: each level of a hierarchy is a segmentation', () => {
    forAll(hierarchies, ({ G, partitions, F }) => {
      for (const [level, sets] of partitions.entries()) {
        expect(section(G, F, level)).toEqual(sets);
        expect(isSegmentation(G, (e) => F[e] <= level)).toBe(true);
      }
    });
  });

  it('property 11: an ultrametric watershed is a map whose every cross-section is a segmentation', () => {
    forAllBothWays(nearWatersheds, (G) => {
      const holds = levelsOf(G.F).every((level) => isSegmentation(G, (e) => G.F[e] <= level));
      const verdict = call('checkUltrametricWatershed', G, G.F);
      expect([isUltrametric(G, G.F), verdict.holds]).toEqual([holds, holds]);
      if (verdict.reason === 'raised-minimum')
        expect(minimaOf(G, G.F).find(({ set }) => set.includes(verdict.vertex)).level).toBeGreaterThan(0);
      return holds;
    });
  });

  it('properties 12 and 14: a saliency map is an ultrametric watershed, and the contour map of its hierarchy', () => {
    forAll(hierarchies, ({ G, nodes, F }) => {
      expect(isUltrametric(G, F)).toBe(true);
      expect(F).toEqual(G.edges.map((edge) => lowestHolding(nodes, edge).level));
    });
  });

  it('theorem 13: hierarchy to watershed and back is the identity', () => {
    forAll(hierarchies, ({ G, nodes, F }) => {
      const { labels, parents, altitudes, count } = call('dendrogram', G, F);
      const sets = range(parents.length).map((node) =>
        range(G.n).filter((x) => node < count && labels[x] === node + 1),
      );
      for (const node of range(parents.length - 1)) sets[parents[node]].push(...sets[node]);
      const found = sets.map((set, node) => `${altitudes[node]}: ${set.sort((a, b) => a - b)}`);
      expect(found.sort()).toEqual(nodes.map(({ level, set }) => `${level}: ${set}`).sort());
    });
  });

  it('theorem 13: watershed to hierarchy and back is the identity', () => {
    forAll(graphs({ vertices: 9, connected: false }), (G) => {
      for (const F of [map('ultrametricWatershed', G, G.F), opening(G, G.F)])
        expect([...lib.saliencyMap(listOf(G), call('dendrogram', G, F))]).toEqual(F);
    });
  });
});

describe('constrained connectivity', () => {
  const imagesOf = (shapes) =>
    fc.tuple(shapes, fc.array(fc.nat(6), { minLength: 7, maxLength: 7 })).map(([plain, all]) => {
      const f = all.slice(0, plain.n);
      const G = doubled({ ...plain, F: plain.edges.map(([x, y]) => Math.abs(f[x] - f[y])) });
      return { G, values: Uint8Array.from([...f, ...f]) };
    });
  const images = imagesOf(graphs());
  const rangeOf = (values, set) => Math.max(...set.map((x) => values[x])) - Math.min(...set.map((x) => values[x]));

  it('property 15: W¹ is an ultrametric watershed whose cross-sections are the α-components', () => {
    forAll(images, ({ G, values }) => {
      const w1 = map('topologicalWatershed', G, lib.naturalGradient(listOf(G), values));
      expect(isUltrametric(G, w1)).toBe(true);
      for (const alpha of range(7)) expect(section(G, w1, alpha)).toEqual(section(G, G.F, alpha));
    });
  });

  it('property 15: W¹ is the only topological watershed of the gradient', () => {
    forAll(
      imagesOf(graphs({ vertices: 5, extra: 5 })),
      ({ G }) => {
        const watersheds = [...thinnings(G, G.F)].filter((key) => isTopological(G, key.split(',').map(Number)));
        expect(watersheds).toEqual([map('topologicalWatershed', G, G.F).join()]);
      },
      60,
    );
  });

  it('property 16: W² is an ultrametric watershed whose cross-sections are the (λ, λ)-components', () => {
    forAll(images, ({ G, values }) => {
      const [w2, all] = [map('rangeWatershed', G, G.F, values), allComponents(G, G.F)];
      expect(isUltrametric(G, w2)).toBe(true);
      expect(map('rangeWatershed', G, opening(G, G.F), values)).toEqual(w2);
      for (const lambda of range(7)) {
        const allowed = all.filter(({ level, set }) => level <= lambda && rangeOf(values, set) <= lambda).reverse();
        const regions = section(G, w2, lambda);
        for (const set of regions) expect(lowestHolding(allowed, [set[0]]).set).toEqual(set);
      }
    });
  });

  it('equation 10: R_λ is a closing of the maps that Ψ keeps', () => {
    forAll(fc.tuple(images, fc.nat(7), fc.nat(20)), ([{ G, values }, lambda, u]) => {
      const w1 = opening(G, G.F);
      const closed = map('rangeClosing', G, w1, values, lambda);
      const wide = allComponents(G, w1).filter(({ set }) => rangeOf(values, set) >= lambda);
      expect(closed).toEqual(G.edges.map((edge) => lowestHolding(wide, edge)?.level ?? Infinity));
      expect(opening(G, closed)).toEqual(closed);
      expect(map('rangeClosing', G, closed, values, lambda)).toEqual(closed);
      const higher = map('rangeClosing', G, w1.with(u % w1.length, 9), values, lambda);
      expect(closed.every((weight, e) => w1[e] <= weight && weight <= higher[e])).toBe(true);
    });
  });
});
