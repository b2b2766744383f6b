// The two passes over the tiles of a block. The first leaves three lists, which are the block's whole state.
import { arenaMark, at, get, releaseTo, reserve, reserveArray, set } from '../memory';
import { edgeCount, flagCandidates, sortedCandidates } from './candidates';
import { ANCHOR_BYTES, endOf, placeRoots, writeDendrogram } from './dendrogram';
import { eventBytes } from './events';
import { absorbFlatZones } from './flat-zones';
import { Box, boxOf, pixelCount, REGION_BYTES } from './grid';
import { plantSingletons, spanningForest } from './kruskal';
import { NODE_BYTES } from './nodes';
import { answerTile } from './queries';
import { measureMerges, reportToBorder, VERTEX } from './ranges';
import { TILE } from './tile';
import { addBorder, borderLength } from './vertices';

let tiles: usize = 0;
let tileCount: u32 = 0;
let borders: usize = 0;

export let events: usize = 0;
export let eventsEnd: usize = 0;
export let anchors: usize = 0;
export let anchorsEnd: usize = 0;
export let dendrograms: usize = 0;
export let dendrogramsEnd: usize = 0;

function tileAt(index: u32): usize {
  return tiles + index * REGION_BYTES;
}

/** Adds the tiles' borders to a new graph. The same tiles give the same vertices, on any thread. */
export function addTiles(regions: usize, count: u32): void {
  tiles = regions;
  tileCount = count;
  borders = reserveArray<usize>(count);
  for (let i: u32 = 0; i < count; i++) set<usize>(borders, i, addBorder(tileAt(i)));
}

function solveTile(tile: usize, border: usize, gradient: usize, eventsOnly: bool): void {
  const box = boxOf(tile);
  const pixels = pixelCount(box);
  const borderCount = borderLength(tile);
  const borderPixels = at<u32>(border, borderCount);
  for (let i: u32 = 0; i < borderCount; i++) set<u32>(VERTEX, get<u32>(borderPixels, i), get<u32>(border, i));

  flagCandidates(box, gradient);
  plantSingletons(pixels, borderPixels, borderCount);
  absorbFlatZones(box, borderPixels, borderCount);
  const edges = sortedCandidates(box);
  const merges = spanningForest(edges, edgeCount);
  const mark = arenaMark();
  measureMerges(box, merges);
  eventsEnd = reportToBorder(pixels, merges, eventsEnd);
  releaseTo(mark);
  if (eventsOnly) return;

  placeRoots(dendrogramsEnd, pixels, borderPixels, borderCount);
  anchorsEnd = writeDendrogram(dendrogramsEnd, pixels, merges, dendrograms, anchorsEnd);
  dendrogramsEnd = endOf(dendrogramsEnd, pixels);
}

/** The first pass. `eventsOnly` is for a block that will be solved again, rather than kept, for the second. */
export function solveTiles(gradient: usize, eventsOnly: bool): void {
  // Room for the worst case, a record for every pixel. Pages that stay untouched cost nothing.
  let records: u32 = 0;
  for (let i: u32 = 0; i < tileCount; i++) records += pixelCount(boxOf(tileAt(i))) + 4;
  dendrograms = dendrogramsEnd = reserve(records * (4 + NODE_BYTES));
  events = eventsEnd = reserve(records * eventBytes());
  anchors = anchorsEnd = reserve(records * ANCHOR_BYTES);
  for (let i: u32 = 0; i < tileCount; i++) solveTile(tileAt(i), get<usize>(borders, i), gradient, eventsOnly);
}

/** The second pass, once the border tree is built. */
export function answerTiles(dendrogram: usize, output: usize, w1: usize, w2: usize): void {
  // Vector lanes past a tile's last edge look up any node number at all, which has to stay inside the memory.
  reserve(TILE * NODE_BYTES);
  for (let i: u32 = 0; i < tileCount; i++) {
    answerTile(tileAt(i), get<usize>(borders, i), dendrogram, changetype<Box>(output), w1, w2);
    dendrogram = endOf(dendrogram, pixelCount(boxOf(tileAt(i))));
  }
}
