// The two passes of the area filter over a block: to the graph of its regions, and from there to their final labels.
import { indices, sortEdges } from '../../core/graph/sort.js';
import { type Box, grow, pixelCount, type Shape } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { allocate, type Levels, sampleTypeOf } from '../../core/raster/samples.js';
import { forEachRun } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { defineTask } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import type { FrameLabels } from '../outputs/reading.js';
import type { Grid } from '../values/grid.js';
import { readLabels } from '../values/labelling.js';
import { writeWindow } from '../values/raster.js';
import { LabelNumbers } from './numbering.js';
import { type Ends, type Nodes, reduce } from './reduce.js';
import type { Part } from './sweep.js';

export interface BlockTask extends FrameLabels {
  box: Box;
  /** The size of all blocks. */
  block: Shape;
  levels: Source;
  gradient?: Source;
  minArea: number;
  /** Takes the number of each pixel's set, from 1. */
  raster: Source;
}

const NO_NODE = -1;

/** Replaces the labels of `around`, which is the box with a margin of one pixel, by their nodes. */
function findNodes(task: BlockTask, labels: Uint32Array, around: Box): { nodes: Nodes; nodeAt: Int32Array } {
  const { labelling, box, block, minArea } = task;
  const numbers = new LabelNumbers(labels.length);
  const nodeAt = new Int32Array(labels.buffer, labels.byteOffset, labels.length);
  for (let at = 0, last = 0, node = NO_NODE; at < labels.length; at++) {
    const label = labels[at];
    if (label !== last) node = label === 0 ? NO_NODE : numbers.numberOf(label);
    last = label;
    nodeAt[at] = node;
  }
  const own = numbers.finish();
  const [areas, lastBlock] = [new Int32Array(own.length), new Uint32Array(own.length)];
  forEachRun(box, 1, around, box, (from, _, length) => {
    for (let at = from; at < from + length; at++)
      if (nodeAt[at] !== NO_NODE && areas[nodeAt[at]] < minArea) areas[nodeAt[at]]++;
  });

  // A node is open if it has a pixel in the margin, or beside it.
  const { width, height, depth } = labelling.grid;
  const touch = (at: number, x: number, y: number, z: number): void => {
    if (nodeAt[at] === NO_NODE) return;
    const slab = Math.floor(Math.min(z + 1, depth - 1) / block.depth);
    const row = slab * Math.ceil(height / block.height) + Math.floor(Math.min(y + 1, height - 1) / block.height);
    const number = row * Math.ceil(width / block.width) + Math.floor(Math.min(x + 1, width - 1) / block.width) + 1;
    lastBlock[nodeAt[at]] = Math.max(lastBlock[nodeAt[at]], number);
  };
  const atSeam = (place: number, start: number, length: number, end: number): boolean =>
    (start > 0 && place <= start) || (start + length < end && place >= start + length - 1);
  for (let z = around.z, row = 0; z < around.z + around.depth; z++)
    for (let y = around.y; y < around.y + around.height; y++, row += around.width) {
      const whole = atSeam(z, box.z, box.depth, depth) || atSeam(y, box.y, box.height, height);
      for (let x = 0; x < around.width; x = !whole && x === 1 ? Math.max(2, around.width - 2) : x + 1)
        if (whole || atSeam(around.x + x, box.x, box.width, width)) touch(row + x, around.x + x, y, z);
    }
  return { nodes: { labels: own, least: own, areas, lastBlock }, nodeAt };
}

/** The box's edges that lie between two nodes, by position: their ends, and their indices in a window of an edge map. */
function findEdges(
  { connectivity }: Grid,
  box: Box,
  around: Box,
  nodeAt: Int32Array,
): { ends: Ends; slots: Uint32Array } {
  const directions = DIRECTIONS[connectivity];
  const pixels = pixelCount(box);
  const ends = new Int32Array(2 * directions.length * pixels + 2);
  const slots = new Uint32Array(directions.length * pixels + 1);
  const steps = Int32Array.from(directions, ({ dx, dy, dz }) => (dz * around.height + dy) * around.width + dx);
  const linksOf = (x: number, y: number, z: number): number =>
    directions.reduce((links, { dx, dy, dz }, d) => {
      const inside = x + dx >= 0 && x + dx < around.width && y + dy < around.height && z + dz < around.depth;
      return links | (Number(inside) << d);
    }, 0);
  const [left, right] = [box.x - around.x, box.x - around.x + box.width - 1];
  let count = 0;
  for (let z = box.z - around.z, pixel = 0; pixel < pixels; z++)
    for (let y = box.y - around.y; y < box.y - around.y + box.height; y++) {
      const [first, middle, last] = [linksOf(left, y, z), linksOf(left + 1, y, z), linksOf(right, y, z)];
      const row = (z * around.height + y) * around.width;
      for (let x = left; x <= right; x++, pixel++) {
        const node = nodeAt[row + x];
        const links = node === NO_NODE ? 0 : x === left ? first : x === right ? last : middle;
        for (let d = 0; d < steps.length; d++) {
          if (!(links & (1 << d))) continue;
          const other = nodeAt[row + x + steps[d]];
          ends[2 * count] = node;
          ends[2 * count + 1] = other;
          slots[count] = d * pixels + pixel;
          // Without a branch, which could not be predicted.
          count += Number(other !== node) & Number(other !== NO_NODE);
        }
      }
    }
  return { ends, slots: slots.subarray(0, count) };
}

async function weightsAt(map: Source, frame: number, box: Box, slots: Uint32Array): Promise<Levels> {
  const { data } = await readWindow(map, frame, box);
  const weights = allocate(sampleTypeOf(data), slots.length) as Levels;
  for (let edge = 0; edge < slots.length; edge++) weights[edge] = data[slots[edge]];
  release(data);
  return weights;
}

function sorted(edges: Uint32Array, weights: Levels): Uint32Array {
  const order = sortEdges(edges, weights);
  if (order !== edges) release(edges);
  return order;
}

/** Where an edge comes among those of equal level and gradient: by its first pixel, and then by direction. */
function positionOf(grid: Grid, box: Box, slot: number): number {
  const [direction, pixel] = [Math.floor(slot / pixelCount(box)), slot % pixelCount(box)];
  const row = Math.floor(pixel / box.width);
  const [y, z] = [box.y + (row % box.height), box.z + Math.floor(row / box.height)];
  return 4 * ((z * grid.height + y) * grid.width + box.x + (pixel % box.width)) + direction;
}

export const reduceBlock = defineTask(
  import.meta.url,
  'reduceBlock',
  async (task: BlockTask): Promise<{ part: Part; finished: Uint32Array; isolated: number }> => {
    const { labelling, frame, box, minArea } = task;
    const { grid } = labelling;
    const around = grow(box, 1, grid);
    const { nodes, nodeAt } = findNodes(task, await readLabels(labelling, frame, around), around);
    const { ends, slots } = findEdges(grid, box, around, nodeAt);
    const levels = await weightsAt(task.levels, frame, box, slots);
    const gradients = task.gradient && (await weightsAt(task.gradient, frame, box, slots));
    const order = sorted(gradients ? sorted(indices(slots.length), gradients) : indices(slots.length), levels);
    const { setOf, left, finished, edges, isolated, ends: endsLeft } = reduce(nodes, ends, order, minArea);

    const data = new Uint32Array(pixelCount(box));
    forEachRun(box, 1, around, box, (from, to, length) => {
      for (let step = 0; step < length; step++)
        if (nodeAt[from + step] !== NO_NODE) data[to + step] = setOf[nodeAt[from + step]] + 1;
    });
    writeWindow(task.raster, frame, { box, bands: 1, data });
    const keys = [
      (edge: number) => positionOf(grid, box, slots[edge]),
      (edge: number) => gradients?.[edge] ?? 0,
      (edge: number) => levels[edge],
    ].map((keyOf) => handOver(new Float64Array(edges).map(keyOf)));
    release(
      data,
      nodeAt,
      ends,
      new Uint32Array(slots.buffer),
      levels,
      gradients,
      order,
      setOf,
      ...Object.values(nodes),
    );
    for (const array of [...Object.values(left), endsLeft, finished]) handOver(array);
    return { part: { nodes: left, ends: endsLeft, keys }, finished, isolated };
  },
);

export const relabelBlock = defineTask(
  import.meta.url,
  'relabelBlock',
  async ({ raster, frame, box, labels }: { raster: Source; frame: number; box: Box; labels: Uint32Array }) => {
    const window = await readWindow(raster, frame, box);
    const data = window.data as Uint32Array;
    for (let at = 0; at < data.length; at++) data[at] = labels[data[at]];
    writeWindow(raster, frame, window);
    release(data);
  },
);
