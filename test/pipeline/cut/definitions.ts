// The cuts, straight from their definitions, on the full list of edges: no forest and no union-find.
import fc from 'fast-check';
import { DIRECTIONS } from '../../../src/core/raster/grid.js';

/** Small edge maps with many ties, a gradient to break them, and sometimes a mask. */
export const edgeMaps = fc
  .record({
    width: fc.integer({ min: 1, max: 7 }),
    height: fc.integer({ min: 1, max: 6 }),
    connectivity: fc.constantFrom(4, 8, 6),
    Type: fc.constantFrom(Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array),
    top: fc.constantFrom(1, 3, 40),
    masked: fc.boolean(),
  })
  .chain(({ width, height, connectivity, Type, top, masked }) => {
    const shape = { width, height, depth: connectivity === 6 ? 2 : 1 };
    const pixels = width * height * shape.depth;
    const values = (length, max) => fc.array(fc.nat(max), { minLength: length, maxLength: length });
    const levels = values(pixels * DIRECTIONS[connectivity].length, top).map((list) => Type.from(list));
    const mask = masked ? values(pixels, 3).map((list) => Uint8Array.from(list)) : fc.constant(undefined);
    return fc.record({
      shape: fc.constant(shape),
      connectivity: fc.constant(connectivity),
      data: levels,
      gradient: levels,
      mask,
    });
  });

/** Every edge, in the order (level, gradient, first pixel, direction). */
export function edgesOf({ shape: { width, height, depth }, connectivity, data, mask }, gradient?) {
  const pixels = width * height * depth;
  const edges = [];
  for (let a = 0; a < pixels; a++)
    for (const [d, { dx, dy, dz }] of DIRECTIONS[connectivity].entries()) {
      const [x, y, z] = [(a % width) + dx, (Math.floor(a / width) % height) + dy, Math.floor(a / width / height) + dz];
      const b = (z * height + y) * width + x;
      if (x < 0 || x >= width || y >= height || z >= depth || mask?.[a] === 0 || mask?.[b] === 0) continue;
      edges.push({ a, b, level: data[d * pixels + a], tie: gradient?.[d * pixels + a] ?? 0 });
    }
  return edges.sort((e, f) => e.level - f.level || e.tie - f.tie);
}

export const areaOf = (labels, label) => labels.filter((other) => other === label).length;
export const countOf = (labels) => new Set(labels.filter(Boolean)).size;

/** From 1 in raster order; 0 stays. */
export function renumbered(labels) {
  const order = [...new Set(labels.filter(Boolean))];
  return labels.map((label) => order.indexOf(label) + 1);
}

export const pixelsOf = ({ shape, mask }) =>
  Array.from({ length: shape.width * shape.height * shape.depth }, (_, at) => (mask?.[at] === 0 ? 0 : at + 1));

/** Joins the regions across each edge in turn, if `wanted` says so. */
export function merged(start, edges, wanted = (_edge, _labels) => true) {
  let labels = [...start];
  for (const edge of edges) {
    const [kept, gone] = [labels[edge.a], labels[edge.b]];
    if (kept !== gone && wanted(edge, labels)) labels = labels.map((label) => (label === gone ? kept : label));
  }
  return renumbered(labels);
}

export const byLevel = (map, limit) => merged(pixelsOf(map), edgesOf(map), ({ level }) => level <= limit);

export const withoutSmall = (start, edges, minArea) =>
  merged(start, edges, ({ a, b }, labels) => Math.min(areaOf(labels, labels[a]), areaOf(labels, labels[b])) < minArea);

export const downTo = (start, edges, regions) => merged(start, edges, (_edge, labels) => countOf(labels) > regions);

/** Floods from the markers: the lowest edge that leaves the flooded pixels goes next. Gives each pixel's marker. */
export function flooded(markers, edges) {
  const reached = [...markers];
  for (;;) {
    const edge = edges.find(({ a, b }) => !reached[a] !== !reached[b]);
    if (!edge) return reached;
    reached[edge.a] = reached[edge.b] = reached[edge.a] || reached[edge.b];
  }
}
