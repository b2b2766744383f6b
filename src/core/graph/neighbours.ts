// The passes over a grid that compare each pixel's edges, fed to their kernel a span of pixels at a time.

import { loadKernel } from '../kernels.js';
import { pixelCount, type Shape } from '../raster/box.js';
import { DIRECTIONS } from '../raster/grid.js';
import { type Levels, type Samples, sampleTypeOf, viewSamples } from '../raster/samples.js';
import { linker, type Offset, stepOf } from './links.js';

interface Kernel extends Record<'SPAN' | 'LINKS' | 'OFFSETS' | 'OUTPUT', { value: number }> {
  memory: WebAssembly.Memory;
  row(index: number): number;
  descend(start: number, count: number, sides: number, bytes: number, float: boolean): void;
  closeCells(count: number, bytes: number, float: boolean): void;
  unlinkClosing(count: number): void;
  unlinkInner(count: number, sides: number): void;
  listLinks(start: number, count: number): number;
}

interface Lattice {
  shape: Shape;
  directions: readonly Offset[];
  mask?: Uint8Array;
}

/** Right, down and between them: the other pixels of a 2×2 cell. */
const CELL = DIRECTIONS[8].slice(0, 3);

let loaded: Kernel | undefined;

function kernel(): Kernel {
  loaded ??= loadKernel<Kernel>('hierarchy');
  return loaded;
}

/** The kernel's memory from an address on, as an array like `model`. */
function viewLike<Data extends Samples>(model: Data, address: number): Data {
  return viewSamples(sampleTypeOf(model), kernel().memory.buffer, address) as Data;
}

function setOffsets(offsets: number[]): void {
  new Int32Array(kernel().memory.buffer, kernel().OFFSETS.value).set(offsets);
}

/** Gives a function that fills row `k` with `data[pixel + shifts[k]]` for a span, and with 0 before `data` starts. */
function rowLoader(data: Samples, shifts: number[]): (start: number, count: number) => void {
  const rows = shifts.map((_, index) => viewLike(data, kernel().row(index)));
  return (start, count) => {
    for (let k = 0; k < rows.length; k++) {
      const from = start + shifts[k];
      if (from < 0) rows[k].fill(0, 0, count);
      if (from + count > 0) rows[k].set(data.subarray(Math.max(0, from), from + count), Math.max(0, -from));
    }
  };
}

/** Visits each span with its links in the kernel. */
function forEachSpan({ shape, directions, mask }: Lattice, visit: (start: number, count: number) => void): void {
  const { memory, LINKS, SPAN } = kernel();
  const [pixels, links] = [pixelCount(shape), new Uint8Array(memory.buffer, LINKS.value, SPAN.value)];
  const link = linker(shape, directions, mask);
  for (let start = 0; start < pixels; start += links.length) {
    const count = Math.min(links.length, pixels - start);
    link(start, links.subarray(0, count));
    visit(start, count);
  }
}

function isFloat(weights: Levels): boolean {
  return sampleTypeOf(weights).startsWith('f');
}

/** As `Topology.descend`. */
export function descendGrid(lattice: Lattice, weights: Levels, downstream: Int32Array, floor: Levels): void {
  const { shape, directions } = lattice;
  // In the order of ties, a pixel's own edges come after those that end at it, and of those the longest is first.
  const own = directions.map((offset, d) => ({ ...offset, edge: d * pixelCount(shape) }));
  const incoming = own
    .map((side) => ({ dx: -side.dx, dy: -side.dy, dz: -side.dz, edge: side.edge - stepOf(shape, side) }))
    .sort((a, b) => stepOf(shape, a) - stepOf(shape, b));
  const sides = [...incoming, ...own];
  const { descend, row, OUTPUT } = kernel();
  const load = rowLoader(
    weights,
    sides.map(({ edge }) => edge),
  );
  const [neighbours, lowest, float] = [viewLike(downstream, OUTPUT.value), viewLike(floor, row(0)), isFloat(weights)];
  setOffsets(sides.map((side) => stepOf(shape, side)));
  forEachSpan({ ...lattice, directions: sides }, (start, count) => {
    load(start, count);
    descend(start, count, sides.length, weights.BYTES_PER_ELEMENT, float);
    downstream.set(neighbours.subarray(0, count), start);
    floor.set(lowest.subarray(0, count), start);
  });
}

/** By top left pixel, the side of each whole cell that is last in sorted order. */
function closingSides(lattice: Lattice, weights: Levels): Uint8Array {
  const { closeCells, OUTPUT } = kernel();
  const pixels = pixelCount(lattice.shape);
  const closing = new Uint8Array(pixels);
  const load = rowLoader(weights, [0, pixels, pixels + 1, lattice.shape.width]);
  const [output, float] = [viewLike(closing, OUTPUT.value), isFloat(weights)];
  forEachSpan({ ...lattice, directions: CELL }, (start, count) => {
    load(start, count);
    closeCells(count, weights.BYTES_PER_ELEMENT, float);
    closing.set(output.subarray(0, count), start);
  });
  return closing;
}

/** As `Topology.candidates`. The last edge of each 2×2 cell closes a cycle, and that is some 40% of a plane's edges. */
export function gridCandidates(lattice: Lattice, weights: Levels, partOf?: Int32Array): Uint32Array {
  const { shape, directions } = lattice;
  const { unlinkClosing, unlinkInner, listLinks, OUTPUT } = kernel();
  const edges = new Uint32Array(directions.length * pixelCount(shape));
  const loadCells = rowLoader(closingSides(lattice, weights), [0, -1, -shape.width]);
  const loadParts = partOf && rowLoader(partOf, [...directions.map((offset) => stepOf(shape, offset)), 0]);
  const output = viewLike(edges, OUTPUT.value);
  setOffsets(directions.map((_, d) => d * pixelCount(shape)));
  let end = 0;
  forEachSpan(lattice, (start, count) => {
    loadCells(start, count);
    unlinkClosing(count);
    if (loadParts) {
      loadParts(start, count);
      unlinkInner(count, directions.length);
    }
    const listed = listLinks(start, count);
    edges.set(output.subarray(0, listed), end);
    end += listed;
  });
  return edges.subarray(0, end);
}
