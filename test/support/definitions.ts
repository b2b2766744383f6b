// The definitions, as plainly as they can be written. Nothing here shares code or method with the product.
const STEPS = {
  4: [
    [1, 0, 0],
    [0, 1, 0],
  ],
  8: [
    [1, 0, 0],
    [0, 1, 0],
    [1, 1, 0],
    [-1, 1, 0],
  ],
  6: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
};

/** The image as a graph, with the range of any set of its pixels. */
function graphOf({ data, width, height, depth = 1, bands = 1, mask }, options = {}) {
  const { connectivity = depth > 1 ? 6 : 4, metric = 'linf' } = options;
  const size = width * height * depth;
  const eachBand = (of) => Array.from({ length: bands }, (_, band) => of(band));
  const valid = (p) => mask?.[p] !== 0 && eachBand((band) => data[band * size + p]).every(Number.isFinite);

  function rangeOf(pixels) {
    const spans = eachBand((band) => {
      const values = pixels.map((p) => data[band * size + p]);
      return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
    });
    if (bands === 1 || metric === 'linf')
      return data instanceof Float32Array ? Math.fround(Math.max(...spans)) : Math.max(...spans);
    if (metric === 'l1') return spans.reduce((sum, span) => sum + span, 0);
    return Math.sqrt(spans.reduce((sum, span) => sum + span * span, 0));
  }

  const edges = [];
  for (const [direction, [dx, dy, dz]] of STEPS[connectivity].entries())
    for (let z = 0; z + dz < depth; z++)
      for (let y = 0; y + dy < height; y++)
        for (let x = Math.max(0, -dx); x < width && x + dx < width; x++) {
          const a = (z * height + y) * width + x;
          const b = ((z + dz) * height + y + dy) * width + x + dx;
          if (valid(a) && valid(b)) edges.push({ index: direction * size + a, a, b, weight: rangeOf([a, b]) });
        }
  return { size, edges, edgeSlots: STEPS[connectivity].length * size, valid, rangeOf };
}

/** For each pixel, the list of pixels that these edges connect it to; one list for a whole component. */
function componentsOf(size, edges) {
  const neighbours = Array.from({ length: size }, () => []);
  for (const { a, b } of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const components = new Array(size);
  for (let seed = 0; seed < size; seed++) {
    if (components[seed]) continue;
    components[seed] = [seed];
    for (const pixel of components[seed])
      for (const next of neighbours[pixel])
        if (!components[next]) {
          components[next] = components[seed];
          components[seed].push(next);
        }
  }
  return components;
}

/** Floods the α-components anew for every α that occurs. */
export function watershedsByDefinition(raster, options) {
  const { size, edges, edgeSlots, rangeOf } = graphOf(raster, options);
  const w1 = new Array(edgeSlots).fill(0);
  const w2 = new Array(edgeSlots).fill(0);
  let open = edges;
  for (const alpha of [...new Set(edges.map(({ weight }) => weight))].sort((a, b) => a - b)) {
    const components = componentsOf(
      size,
      edges.filter(({ weight }) => weight <= alpha),
    );
    const ranges = new Map();
    for (const { index, a, b } of open) {
      if (components[a] !== components[b]) continue;
      if (!ranges.has(components[a])) ranges.set(components[a], rangeOf(components[a]));
      w1[index] = alpha;
      w2[index] = ranges.get(components[a]);
    }
    open = open.filter(({ a, b }) => components[a] !== components[b]);
    if (open.length === 0) break;
  }
  return { w1, w2 };
}

export function gradientsByDefinition(raster, options) {
  const { size, edges, edgeSlots, valid, rangeOf } = graphOf(raster, options);
  const gradient = new Array(edgeSlots).fill(0);
  const around = Array.from({ length: size }, (_, p) => [p]);
  for (const { index, a, b, weight } of edges) {
    gradient[index] = weight;
    around[a].push(b);
    around[b].push(a);
  }
  return { gradient, range: around.map((pixels, p) => (valid(p) ? rangeOf(pixels) : 0)) };
}
