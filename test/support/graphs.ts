// The paper's definitions by brute force, on a graph `{ n, edges: [[x, y], …] }` with weights `F` in a plain array.
import fc from 'fast-check';

export const range = (n) => [...Array(n).keys()];
export const levelsOf = (F) => [...new Set([0, ...F])].sort((a, b) => a - b);
export const forAll = (arbitrary, predicate, numRuns = 200) =>
  fc.assert(fc.property(arbitrary, predicate), { seed: 2011, numRuns });

/** The same graph as the library takes it. */
export const listOf = ({ n, edges }) => ({
  vertices: n,
  sources: Uint32Array.from(edges, ([x]) => x),
  targets: Uint32Array.from(edges, ([, y]) => y),
});

/** Simple graphs with few levels, so that ties abound. */
export function graphs({ vertices = 7, extra = 6, top = 4, connected = true } = {}) {
  const link = fc.tuple(fc.nat(99), fc.nat(99), fc.integer({ min: 0, max: top }));
  const links = (minLength, maxLength) => fc.array(link, { minLength, maxLength });
  return fc.tuple(links(1, vertices - 1), links(0, extra)).map(([tree, others]) => {
    const n = tree.length + 1;
    const spanning = tree.map(([at, order, weight], i) => [i + 1, at % (i + 1), weight, order]);
    const all = [...spanning, ...others.map(([x, y, weight]) => [x % n, y % n, weight, x])]
      .filter(
        ([x, y], i, list) => x !== y && list.findIndex((e) => e[0] + e[1] === x + y && e[0] * e[1] === x * y) === i,
      )
      .filter((edge) => connected || edge[3] % 3 > 0)
      .sort((a, b) => a[3] - b[3]);
    return { n, edges: all.map(([x, y]) => [x, y]), F: all.map((edge) => edge[2]) };
  });
}

/** The edges of a grid in the order of ties, and the index of each in an edge map. */
export function gridGraph({ width, height, depth = 1, connectivity = 4, mask }) {
  const extra = { 4: [], 6: ['0,0,1'], 8: ['1,1,0', '-1,1,0'] }[connectivity];
  const steps = ['1,0,0', '0,1,0', ...extra].map((step) => step.split(',').map(Number));
  const n = width * height * depth;
  const [edges, slots] = [[], []];
  for (const p of range(n))
    for (const [d, [dx, dy, dz]] of steps.entries()) {
      const [x, y, z] = [(p % width) + dx, (Math.floor(p / width) % height) + dy, Math.floor(p / width / height) + dz];
      const q = (z * height + y) * width + x;
      if (x < 0 || x >= width || y >= height || z >= depth || (mask && !(mask[p] && mask[q]))) continue;
      edges.push([p, q]);
      slots.push(d * n + p);
    }
  const toMap = (F, missing = 0) => {
    const map = Array(steps.length * n).fill(missing);
    for (const [e, slot] of slots.entries()) map[slot] = F[e];
    return map;
  };
  return { n, edges, slots, toMap };
}

/** The vertex sets of the components of the graph induced by the kept edges, in the order of their first vertices. */
export function components({ edges }, isKept) {
  let sets = [];
  for (const [e, edge] of edges.entries()) {
    if (!isKept(e)) continue;
    const touched = sets.filter((set) => edge.some((x) => set.includes(x)));
    const joined = [...new Set([...edge, ...touched.flat()])].sort((a, b) => a - b);
    sets = [...sets.filter((set) => !touched.includes(set)), joined];
  }
  return sets.sort((a, b) => a[0] - b[0]);
}

export const section = (G, F, level) => components(G, (e) => F[e] <= level);
export const labelsOf = ({ n }, sets) => range(n).map((x) => 1 + sets.findIndex((set) => set.includes(x)));
const holds = (set, vertices) => vertices.every((x) => set.includes(x));

/** C(F) at the levels that matter, lowest first. */
export const allComponents = (G, F) =>
  levelsOf(F).flatMap((level) => section(G, F, level).map((set) => ({ level, set })));

export const lowestHolding = (all, vertices) => all.find(({ set }) => holds(set, vertices));
export const connection = (G, F, x, y) => lowestHolding(allComponents(G, F), [x, y])?.level ?? Infinity;

export function opening(G, F) {
  const all = allComponents(G, F);
  return G.edges.map((edge) => lowestHolding(all, edge).level);
}

export const minimaOf = (G, F) =>
  allComponents(G, F)
    .filter(({ level, set }) => G.edges.every((edge, e) => F[e] >= level || !holds(set, edge)))
    .sort((a, b) => a.set[0] - b.set[0]);

/** Definition 1: each edge left out is adjacent to two different components of the rest. */
export function isSegmentation(G, isKept) {
  const labels = labelsOf(G, components(G, isKept));
  return G.edges.every(([x, y], e) => isKept(e) || (labels[x] > 0 && labels[y] > 0 && labels[x] !== labels[y]));
}

export const isSimple = (G, isKept, u) =>
  !isKept(u) && components(G, isKept).length === components(G, (e) => e === u || isKept(e)).length;

/** W-simple for the edges below it. With whole weights, it can then be lowered by 1. */
export const isDestructible = (G, F, u) => isSimple(G, (e) => F[e] < F[u], u);
export const isTopological = (G, F) => F.every((_, u) => !isDestructible(G, F, u));
export const isUltrametric = (G, F) => isTopological(G, F) && minimaOf(G, F).every(({ level }) => level === 0);

/** Every topological thinning with whole weights, each as its weights joined by commas. */
export function thinnings(G, F) {
  const found = new Set([F.join()]);
  for (const key of found) {
    const thin = key.split(',').map(Number);
    for (const u of thin.keys()) if (isDestructible(G, thin, u)) found.add(thin.with(u, thin[u] - 1).join());
  }
  return found;
}

export const doubled = ({ n, edges, F }) => ({
  n: 2 * n,
  edges: [...edges, ...range(n).map((x) => [x, n + x])],
  F: [...F, ...range(n).map(() => 0)],
});

/** Kruskal's edges, taking equal weights in the order of the list. */
function spanningEdges(G, F) {
  const kept = [];
  for (const u of range(F.length).sort((a, b) => F[a] - F[b] || a - b))
    if (!components(G, (e) => kept.includes(e)).some((set) => holds(set, G.edges[u]))) kept.push(u);
  return kept;
}

/**
 * A watershed hierarchy by its meaning. At each level K, mark the components that measure more than K as the water reaches
 * the next level, and have no such component inside; then grow the marks along the spanning tree, which never joins two.
 */
function watershedBy(G, F, measure) {
  const levels = levelsOf(F);
  const lakes = allComponents(G, F)
    .filter(({ level }) => level < levels.at(-1))
    .map(({ level, set }) => ({ level, set, size: measure(set, levels[levels.indexOf(level) + 1]) }));
  const map = F.map(() => Infinity);
  const tree = spanningEdges(G, F);
  for (const K of levelsOf(lakes.map(({ size }) => size)).reverse()) {
    const kept = [];
    for (const u of tree) {
      const sets = components(G, (e) => kept.includes(e));
      const isMarked = (x) =>
        lakes.some(({ level, set, size }) => level < F[u] && size > K && sets.some((s) => holds(s, [x, set[0]])));
      if (!G.edges[u].every(isMarked)) kept.push(u);
    }
    const regions = components(G, (e) => kept.includes(e));
    for (const [e, edge] of G.edges.entries()) if (regions.some((set) => holds(set, edge))) map[e] = K;
  }
  return map;
}

const lowestEdge = (G, F, x) => Math.min(...F.filter((_, e) => G.edges[e].includes(x)));

/** By the name that `--emit` takes; `w2-area` is of the weights given. */
export const HIERARCHY_BY_DEFINITION = {
  area: (G, F) => watershedBy(G, F, (set) => set.length),
  volume: (G, F) => watershedBy(G, F, (set, water) => set.reduce((sum, x) => sum + water - lowestEdge(G, F, x), 0)),
  dynamics: (G, F) => watershedBy(G, F, (set, water) => water - Math.min(...set.map((x) => lowestEdge(G, F, x)))),
  'w2-area': (G, F) => {
    const twice = doubled({ ...G, F });
    return watershedBy(twice, twice.F, (set) => set.length / 2).slice(0, F.length);
  },
  strong: (G, F) => {
    const all = allComponents(G, F);
    const isStrong = (set, alpha) => G.edges.every((edge, e) => F[e] <= alpha || !holds(set, edge));
    return G.edges.map((edge) =>
      levelsOf(F).find((alpha) =>
        all.some(({ level, set }) => level <= alpha && holds(set, edge) && isStrong(set, alpha)),
      ),
    );
  },
  ultrametric: opening,
};
