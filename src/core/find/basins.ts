// The catchment basins of a relief in one block, and which of them touch. Each pixel joins the neighbour to which it
// falls most steeply. That rule looks one pixel ahead, so blocks that overlap by one layer agree on every basin.
//
//     ┌───────────┬─┐      `core` is the block's own, and `box` is the core with the first layer of the next blocks.
//     │ core      │ │      A block counts the pixels of its core, and the edges that start there. The labels of the
//     ├───────────┼─┤      two faces on each axis tell which pieces of neighbouring blocks are one basin.
//     └───────────┴─┘ box
import { labelSets, singletons, unite } from '../graph/sets.js';
import { type Box, intersect, pixelCount, type Shape, wholeBox } from '../raster/box.js';
import { copySamples, type Window } from '../raster/window.js';
import { type PerAxis, sidesOf } from './fields.js';
import { type BasinGraph, Contacts, createBasins } from './graph.js';

/** Fields over a box that holds the core and two more pixels around it. */
export interface Relief {
  box: Box;
  /** Infinite at the pixels that are in no basin. */
  height: Float32Array;
  /** What the floors of basins and the passes between them are measured on. It may be the height. */
  level: Float32Array;
  /** Summed over basins and along their contours. It is cut to whole numbers first, so that sums are the same in any order. */
  brightness: Float32Array;
}

export interface BlockBasins extends BasinGraph {
  /** By axis, the labels of the core's first layer and of the layer after its last, where a block lies beyond. */
  faces: { first?: Uint32Array; after?: Uint32Array }[];
}

const CORNERS = ['x', 'y', 'z'] as const;
const SIDES = ['width', 'height', 'depth'] as const;

function indexIn(box: Box, x: number, y: number, z: number): number {
  return ((z - box.z) * box.height + y - box.y) * box.width + x - box.x;
}

/** For each pixel of `box`: 0 in no basin, 1 with no lower neighbour, else 2 + 2 × axis, and 1 more if it falls forwards. */
function descend({ box: wide, height }: Relief, box: Box, pitch: PerAxis): Uint8Array {
  const falls = new Uint8Array(pixelCount(box));
  const [perX, perY, perZ] = pitch.map((length) => 1 / length);
  const plane = wide.width * wide.height;
  for (let z = box.z, pixel = 0; z < box.z + box.depth; z++)
    for (let y = box.y; y < box.y + box.height; y++) {
      // A missing neighbour is replaced by the pixel itself, which is never lower.
      const [up, down] = [y > wide.y ? wide.width : 0, y + 1 < wide.y + wide.height ? wide.width : 0];
      const [behind, ahead] = [z > wide.z ? plane : 0, z + 1 < wide.z + wide.depth ? plane : 0];
      const start = indexIn(wide, wide.x, y, z);
      const last = start + wide.width - 1;
      for (let at = start + box.x - wide.x, end = at + box.width; at < end; at++, pixel++) {
        const here = height[at];
        if (here === Number.POSITIVE_INFINITY) continue;
        const left = height[at > start ? at - 1 : at];
        const right = height[at < last ? at + 1 : at];
        const alongX = (here - Math.min(left, right)) * perX;
        const alongY = (here - Math.min(height[at - up], height[at + down])) * perY;
        const alongZ = (here - Math.min(height[at - behind], height[at + ahead])) * perZ;
        if (alongZ > 0 && alongZ > alongX && alongZ > alongY)
          falls[pixel] = 6 + +(height[at + ahead] < height[at - behind]);
        else if (alongY > 0 && alongY > alongX) falls[pixel] = 4 + +(height[at + down] < height[at - up]);
        else falls[pixel] = alongX > 0 ? 2 + +(right < left) : 1;
      }
    }
  return falls;
}

/** Neighbours that both have no lower neighbour are level with each other, and are joined too. */
function labelBasins(falls: Uint8Array, { width, height, depth }: Shape): { labels: Uint32Array; count: number } {
  const sets = singletons(falls.length);
  const plane = width * height;
  for (let z = 0, at = 0; z < depth; z++)
    for (let y = 0; y < height; y++)
      for (let x = 0; x < width; x++, at++) {
        const fall = falls[at];
        if (fall === 0) continue;
        if (x > 0 && (fall === 2 || falls[at - 1] === 3 || (fall === 1 && falls[at - 1] === 1))) sets[at] = at - 1;
        if (y > 0 && (fall === 4 || falls[at - width] === 5 || (fall === 1 && falls[at - width] === 1)))
          unite(sets, at, at - width);
        if (z > 0 && (fall === 6 || falls[at - plane] === 7 || (fall === 1 && falls[at - plane] === 1)))
          unite(sets, at, at - plane);
      }
  return labelSets(sets, falls);
}

function measure(
  relief: Relief,
  { box, data: labels }: Window<Uint32Array>,
  count: number,
  core: Box,
  image: Shape,
): BasinGraph {
  const { level, brightness } = relief;
  const basins = createBasins(count);
  const { area, light, floor, start } = basins;
  const contacts = new Contacts(4 * count);
  const [steps, wideSteps] = [box, relief.box].map(({ width, height }) => Int32Array.of(1, width, width * height));
  for (let z = core.z; z < core.z + core.depth; z++)
    for (let y = core.y; y < core.y + core.height; y++) {
      let pixel = indexIn(box, core.x, y, z);
      let at = indexIn(relief.box, core.x, y, z);
      const onward = (y + 1 < image.height ? 2 : 0) | (z + 1 < image.depth ? 4 : 0);
      for (let x = core.x; x < core.x + core.width; x++, pixel++, at++) {
        const label = labels[pixel];
        if (label === 0) continue;
        if (area[label]++ === 0) start[label] = (z * image.height + y) * image.width + x;
        light[label] += brightness[at] | 0;
        if (level[at] < floor[label]) floor[label] = level[at];
        for (let axis = 0, axes = onward | +(x + 1 < image.width); axes !== 0; axis++, axes >>= 1) {
          if ((axes & 1) === 0) continue;
          const other = labels[pixel + steps[axis]];
          if (other === label || other === 0) continue;
          const next = at + wideSteps[axis];
          const between = ((brightness[at] | 0) + (brightness[next] | 0)) / 2;
          contacts.add(label, other, 1, between, Math.max(level[at], level[next]));
        }
      }
    }
  return { basins, contacts: contacts.list() };
}

/** The labels cover the core and the layer after it. */
export function blockBasins(
  relief: Relief,
  core: Box,
  image: Shape,
  pitch: PerAxis,
): { labels: Window<Uint32Array>; graph: BlockBasins } {
  const box = intersect(
    { ...core, width: core.width + 1, height: core.height + 1, depth: core.depth + 1 },
    wholeBox(image),
  );
  const { labels: data, count } = labelBasins(descend(relief, box, pitch), box);
  const labels = { box, bands: 1, data };
  const layer = (axis: number, place: number): Uint32Array | undefined => {
    if (place === 0 || place === sidesOf(image)[axis]) return undefined;
    const face = { ...box, [CORNERS[axis]]: place, [SIDES[axis]]: 1 };
    const copy = new Uint32Array(pixelCount(face));
    copySamples(labels, { box: face, bands: 1, data: copy });
    return copy;
  };
  const faces = CORNERS.map((corner, axis) => ({
    first: layer(axis, core[corner]),
    after: layer(axis, core[corner] + core[SIDES[axis]]),
  }));
  return { labels, graph: { ...measure(relief, labels, count, core, image), faces } };
}
