// docs/merge.md from the smoothing on, in the plainest way: pixels are looked up by coordinates, regions are lists, and
// every mean, histogram and border is counted afresh in each round. `f` marks where the definition rounds to f32.
import { gridBoxes, pixelCount } from '../../../src/core/raster/box.js';
import { windowOf } from '../../../src/engine/merging/geometry.js';

const f = Math.fround;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const range = (length) => Array.from({ length }, (_, i) => i);
const bitsOf = (value) => new Uint32Array(Float32Array.of(value).buffer)[0];
const floatOf = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** Gives each item the first item of its connected component. */
function components(items, links) {
  const parent = new Map(items.map((item) => [item, item]));
  const order = new Map(items.map((item, i) => [item, i]));
  const root = (item) => (parent.get(item) === item ? item : root(parent.get(item)));
  for (const link of links) {
    const [first, second] = link.map(root).sort((a, b) => order.get(a) - order.get(b));
    for (const item of [second, ...link]) parent.set(item, first);
  }
  return new Map(items.map((item) => [item, root(item)]));
}

/** The valid pixels of a box, and the way to their neighbours in it. */
function viewOf({ box: image, mask }, box) {
  const placeOf = (p) => [
    p % image.width,
    Math.floor(p / image.width) % image.height,
    Math.floor(p / (image.width * image.height)),
  ];
  const inside = ([x, y, z]) =>
    x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height && z >= box.z && z < box.z + box.depth;
  const pixels = range(pixelCount(image)).filter((p) => mask?.[p] !== 0 && inside(placeOf(p)));
  const beside = (p, axis, steps) => {
    const place = placeOf(p);
    place[axis] += steps;
    const q = (place[2] * image.height + place[1]) * image.width + place[0];
    return inside(place) && mask?.[q] !== 0 ? q : undefined;
  };
  const edges = pixels
    .flatMap((p) => range(3).map((axis) => [p, beside(p, axis, 1), axis]))
    .filter(([, q]) => q !== undefined);
  return { pixels, edges, beside, placeOf };
}

function smoothed({ pixels, beside }, plane, taps) {
  return taps.reduce((before, weights, axis) => {
    const after = [];
    for (const p of pixels) {
      const step = (steps) => before[beside(p, axis, steps) ?? p] - before[p];
      after[p] =
        before[p] + sum([...weights].map((weight, i) => Math.round(((step(i + 1) + step(-i - 1)) * weight) / 32768)));
    }
    return after;
  }, plane);
}

function describeWindow(image, box, { taps, throughSlices, grain }) {
  const view = viewOf(image, box);
  const { pixels, edges, beside, placeOf } = view;
  const planes = image.planes.map((plane) => smoothed(view, plane, taps));
  const axes = range(throughSlices ? 3 : 2);
  const slope = (plane, p, axis) => plane[beside(p, axis, 1) ?? p] - plane[beside(p, axis, -1) ?? p];
  const squares = [];
  const keys = [];
  for (const p of pixels) {
    squares[p] = planes.reduce((total, plane) => f(total + f(sum(axes.map((axis) => slope(plane, p, axis) ** 2)))), 0);
    const position = sum(placeOf(p).map((at, axis) => Math.imul(at, [0x9e3779b1, 0x85ebca6b, 0xc2b2ae35][axis]))) | 0;
    const hash = Math.imul(position ^ (position >>> 15), 0x2c1b3c6d) >>> 24;
    keys[p] = squares[p] && (bitsOf(squares[p]) >>> 11) * 256 + hash;
  }

  const downhill = pixels.map((p) => {
    const around = axes.flatMap((axis) => [beside(p, axis, -1), beside(p, axis, 1)]).filter((q) => q !== undefined);
    const unlike = (q) => +image.planes.some((plane) => plane[p] !== plane[q]);
    return [p, around.sort((a, b) => unlike(a) - unlike(b) || keys[a] - keys[b] || a - b)[0] ?? p];
  });
  const flat = edges.filter(([p, q, axis]) => axes.includes(axis) && keys[p] === 0 && keys[q] === 0);
  const links = [...downhill, ...flat.map(([p, q]) => [p, q])];
  let atomOf = components(pixels, links);

  const limits = [grain];
  while (limits[0] >> 1 >= 6) limits.unshift(limits[0] >> 1);
  for (const limit of limits) {
    const regions = groupBy(pixels, (p) => atomOf.get(p));
    const means = new Map(
      [...regions].map(([region, own]) => [
        region,
        image.planes.map((plane) => f(f(sum(own.map((p) => plane[p]))) / own.length)),
      ]),
    );
    const ward = (a, b) => {
      const distance = means.get(a).reduce((total, mean, i) => f(total + f(f(mean - means.get(b)[i]) ** 2)), 0);
      return f(distance / f(f(1 / regions.get(a).length) + f(1 / regions.get(b).length)));
    };
    const pairs = edges.map(([p, q]) => [atomOf.get(p), atomOf.get(q)]).filter(([a, b]) => a !== b);
    for (const [region, own] of groupBy([...pairs, ...pairs.map(([a, b]) => [b, a])], ([a]) => a))
      if (regions.get(region).length < limit) links.push(own.sort((m, n) => ward(...m) - ward(...n) || m[1] - n[1])[0]);
    links.push(...pairs.filter((pair) => ward(...pair) === 0));
    atomOf = components(pixels, links);
  }
  return { planes, squares, atomOf, slope };
}

/** Of the edges between two blocks, those that join: both windows have them inside atoms that are each other's best match. */
function joinedEdges(edges, near, far) {
  const agreed = edges.filter(([p, q]) => [near, far].every(({ atomOf }) => atomOf.get(p) === atomOf.get(q)));
  const pairs = [...groupBy(agreed, ([p]) => `${near.atomOf.get(p)} ${far.atomOf.get(p)}`).values()];
  pairs.sort((a, b) => b.length - a.length);
  const isBest = (pair, { atomOf }) => pairs.find(([[p]]) => atomOf.get(p) === atomOf.get(pair[0][0])) === pair;
  return pairs.filter((pair) => isBest(pair, near) && isBest(pair, far)).flat();
}

function binsOf({ planes, squares, slope }, p, palette) {
  const distances = range(32).map((colour) =>
    sum(planes.map((plane, i) => ((plane[p] >> 3) - (palette[colour * planes.length + i] >> 3)) ** 2)),
  );
  const gradient = Math.sqrt(squares[p]) / 2 / 32;
  const octave = Math.max(0, Math.min(7, Math.floor(Math.log2(gradient)) + 3));
  const axial = sum(planes.map((plane) => slope(plane, p, 0) ** 2 - slope(plane, p, 1) ** 2)) >> 1;
  const diagonal = sum(planes.map((plane) => slope(plane, p, 0) * slope(plane, p, 1)));
  const orientation = Math.abs(axial) > Math.abs(diagonal) ? +(axial > 0) : 2 + +(diagonal > 0);
  return [distances.indexOf(Math.min(...distances)), 32 + octave, 40 + (octave < 4 ? 0 : 4) + orientation];
}

function costOf(a, b, border, volume) {
  const length = sum(border.map((edge) => edge.length));
  const contrast = (sum(border.map((edge) => edge.length * edge.contrast)) + length / 2) / 32;
  const distance = sum(a.roots.map((root, bin) => (root - b.roots[bin]) ** 2)) / (2 * 8192 ** 2) + 1e-4;
  const perimeter = Math.min(a.perimeter, b.perimeter);
  return f(
    contrast *
      distance *
      Math.sqrt(
        (a.area * b.area * perimeter * (volume ? perimeter / length : 1)) /
          ((a.area + b.area) * length ** 3 * Math.min(a.roughness, b.roughness)),
      ),
  );
}

/**
 * `image` is a window with `planes` of features. Gives each pixel's atom, from 1, and the merges, each with its level
 * and the edges of its border as pairs of atoms.
 */
export function plainMerge(image, recipe) {
  const axes = recipe.volume ? 3 : 2;
  const edges = viewOf(image, image.box).edges.filter(([, , axis]) => axis < axes);
  const blocks = [...gridBoxes(image.box, recipe.block)].map((box, index) => ({
    index,
    pixels: viewOf(image, box).pixels,
    ...describeWindow(image, windowOf(box, recipe, image.box), recipe),
  }));
  const blockOf = [];
  for (const block of blocks) for (const p of block.pixels) blockOf[p] = block;
  const inner = edges.filter(
    ([p, q]) => blockOf[p] === blockOf[q] && blockOf[p].atomOf.get(p) === blockOf[p].atomOf.get(q),
  );
  const seams = groupBy(
    edges.filter(([p, q]) => blockOf[p] !== blockOf[q]),
    ([p, q]) => `${blockOf[p].index} ${blockOf[q].index}`,
  );
  const across = [...seams.values()].flatMap((seam) => joinedEdges(seam, blockOf[seam[0][0]], blockOf[seam[0][1]]));
  const pixels = blocks.flatMap((block) => block.pixels);
  const firstOf = components(
    pixels,
    [...inner, ...across].map(([p, q]) => [p, q]),
  );
  const numbers = new Map([...new Set(firstOf.values())].map((first, i) => [first, i + 1]));
  const labels = Uint32Array.from(range(pixelCount(image.box)), (p) => numbers.get(firstOf.get(p)) ?? 0);

  const bins = new Map(pixels.map((p) => [p, binsOf(blockOf[p], p, recipe.palette)]));
  const contours = edges.map(([p, q, axis]) => ({
    atoms: [labels[p], labels[q]],
    length: recipe.weights[axis],
    contrast: Math.floor(f(Math.sqrt(f(sum(blockOf[p].planes.map((plane) => (plane[p] - plane[q]) ** 2)))))),
  }));
  const pixelPerimeter = 2 * sum(recipe.weights.slice(0, axes));
  const merges = [];
  for (;;) {
    const regionOf = components(
      [...numbers.values()],
      merges.map(({ border }) => border[0]),
    );
    const endsOf = ({ atoms }) => atoms.map((atom) => regionOf.get(atom)).sort((a, b) => a - b);
    const borders = groupBy(contours, (edge) => endsOf(edge).join());
    const regions = new Map();
    for (const [region, own] of groupBy(pixels, (p) => regionOf.get(labels[p]))) {
      const counts = new Array(48).fill(0);
      for (const p of own) for (const bin of bins.get(p)) counts[bin]++;
      const roots = counts.map((count) => Math.floor(f(f(Math.sqrt(f(count * f(1 / own.length)))) * 8192)));
      const gradient = sum(range(8).map((octave) => counts[32 + octave] * 1.5 * 2 ** (octave - 3))) / own.length;
      const inside = sum((borders.get(`${region},${region}`) ?? []).map(({ length }) => length));
      regions.set(region, {
        area: own.length,
        roots,
        roughness: f(Math.sqrt(gradient + 0.25)),
        perimeter: own.length * pixelPerimeter - 2 * inside,
      });
    }
    const options = [...borders.values()].flatMap((border) => {
      const [a, b] = endsOf(border[0]);
      const cost = costOf(regions.get(a), regions.get(b), border, recipe.volume);
      return a === b
        ? []
        : [
            { region: a, other: b, cost, border },
            { region: b, other: a, cost, border },
          ];
    });
    if (options.length === 0) return { labels, merges };
    options.sort((m, n) => m.cost - n.cost || m.region - n.region || m.other - n.other);
    const choices = [...groupBy(options, ({ region }) => region).values()].map(([cheapest]) => cheapest);
    const count = Math.max(
      1,
      Math.floor(choices.length / 16),
      Math.floor((choices.length - 1024) / 4),
      Math.floor((choices.length - 8192) / 2),
    );
    for (const [border, [{ cost }]] of groupBy(choices.slice(0, count), ({ border }) => border)) {
      const level = Math.max(cost, floatOf(bitsOf(merges.at(-1)?.level ?? 0) + 1));
      merges.push({ level, border: border.map(({ atoms }) => atoms) });
    }
  }
}
