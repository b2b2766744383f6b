// Hands one tile at a time to kernels/contraction. What is there lasts until this thread's next tile.
import { loadKernel } from '../../kernels.js';
import { type Box, intersect, pixelCount, wholeBox } from '../../raster/box.js';
import { DIRECTIONS } from '../../raster/grid.js';
import {
  bytesPerSample,
  type Levels,
  type LevelType,
  type SamplesOf,
  type SampleType,
  viewSamples,
} from '../../raster/samples.js';
import { copySamples, type Window } from '../../raster/window.js';
import { stepOf } from '../links.js';
import { ringed, type Tiling } from './tiling.js';

type Address =
  | ('KINDS' | 'WEIGHTS' | 'TIES' | 'LABELS' | 'OUTLETS')
  | ('AREAS' | 'ENDS' | 'ORIGINS' | 'EDGE_WEIGHTS' | 'EDGE_TIES' | 'MERGES' | 'ATOMS' | 'UNDOABLE')
  | ('EXTINCTIONS' | 'LAKE_AREAS' | 'LAKE_BOTTOMS' | 'LAKE_LEVELS' | 'LAKE_VOLUMES')
  | ('INFLOW_SEEDS' | 'INFLOW_AREAS' | 'INFLOW_LEVELS' | 'INFLOW_VOLUMES');
type Count = 'seedCount' | 'vertexCount' | 'edgeCount' | 'mergeCount' | 'inflowCount' | 'undoableCount' | 'zeroKey';

interface Kernel extends Record<Address | Count, { value: number }> {
  memory: WebAssembly.Memory;
  setPixels(count: number): void;
  setStep(direction: number, step: number): void;
  makeKeys(type: number, tieType: number): void;
  contractBasins(withShore: boolean): void;
  findZones(drain: boolean): void;
  findMerges(): void;
  contractZones(most: number, minArea: number, floor: number): void;
  labelAtoms(): void;
  describeEdges(): void;
  levelBottoms(): void;
  floodTile(measure: number): void;
  setVertices(seeds: number, count: number): void;
  sortList(edges: number, type: number, tieType: number): void;
  paint(type: number): void;
}

// The kinds of pixel, as in kernels/contraction/tile.ts.
const OWNED = 1;
const GHOST = 2;
const SHARED = 3;

let loaded: Kernel | undefined;

export function kernel(): Kernel {
  loaded ??= loadKernel<Kernel>('contraction');
  return loaded;
}

export function view<Type extends SampleType>(array: Address, type: Type, length: number): SamplesOf<Type> {
  return viewSamples(type, kernel().memory.buffer, kernel()[array].value, length);
}

/** As in kernels/contraction/keys.ts. */
export function typeCode(type?: LevelType): number {
  return type ? bytesPerSample(type) + (type.startsWith('f') ? 16 : 0) : 0;
}

/** Makes this the kernel's tile, and gives its box with the ring. */
export function openTile(tiling: Tiling, tile: Box): Box {
  const box = ringed(tiling, tile);
  kernel().setPixels(pixelCount(box));
  for (const [d, direction] of DIRECTIONS[tiling.connectivity].entries()) kernel().setStep(d, stepOf(box, direction));
  return box;
}

/** One of the kernel's two edge maps. */
export function mapIn(map: 'WEIGHTS' | 'TIES', tiling: Tiling, tile: Box, type: LevelType): Window<Levels> {
  const [box, bands] = [ringed(tiling, tile), DIRECTIONS[tiling.connectivity].length];
  return { box, bands, data: view(map, type, bands * pixelCount(box)) };
}

function dropMasked(kinds: Uint8Array, box: Box, mask: Window): void {
  const data = view('LABELS', 'u8', kinds.length);
  copySamples(mask, { box, bands: 1, data });
  for (let p = 0; p < kinds.length; p++) kinds[p] &= (0 - data[p]) >> 8;
}

/** Tells the kernel the kind of each pixel of its tile. A `mask` covers the ring too. */
export function classifyPixels(tiling: Tiling, tile: Box, mask?: Window): void {
  const box = ringed(tiling, tile);
  const kinds = view('KINDS', 'u8', pixelCount(box));
  const inside = intersect(box, wholeBox(tiling));
  const [hasLeft, hasRight] = [tile.x > 0, tile.x + tile.width < tiling.width];
  const diagonal = tiling.connectivity === 8;
  for (let z = 0; z < inside.depth; z++)
    for (let y = 0; y < inside.height; y++) {
      const first = (z * box.height + y) * box.width + 1;
      const end = first + tile.width;
      const reached = (y === 0 && tile.y > 0) || (z === 0 && tile.z > 0);
      const isRing = y === tile.height || z === tile.depth;
      kinds.fill(isRing ? GHOST : reached ? SHARED : OWNED, first, end);
      if (hasLeft) kinds[first] |= GHOST;
      if (hasRight) kinds[end] = GHOST;
      if (diagonal && hasLeft) kinds[first - 1] = GHOST;
      if (diagonal && hasRight) kinds[end - 1] |= GHOST;
    }
  if (mask) dropMasked(kinds, box, mask);
}
