// The two passes over the tiles of a block. The first leaves three lists, which are the block's whole state.
import { arenaMark, at, get, releaseTo, reserve, reserveArray, set } from '../memory';
import { growTree } from './alpha-tree';
import { labelBasins } from './basins';
import { DENDROGRAM_BYTES, Dendrogram, endOf, nodesOf, writeDendrogram } from './dendrogram';
import { eventBytes } from './events';
import { Box, boxOf, pixelCount, REGION_BYTES } from './grid';
import { sortPasses, spanningForest } from './kruskal';
import { answerTile } from './queries';
import { measureNodes } from './ranges';
import { ANCHOR_BYTES, listAnchors, reportLinks, reportWidenings } from './report';
import { addBorder, borderLength } from './vertices';
import { flagCandidates } from './weights';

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
  const borderCount = borderLength(tile);
  flagCandidates(box, gradient);
  labelBasins(box, at<u32>(border, borderCount), borderCount);
  sortPasses(box);
  spanningForest();
  growTree();
  const mark = arenaMark();
  measureNodes(box);
  eventsEnd = reportWidenings(border, borderCount, reportLinks(border, borderCount, eventsEnd));
  releaseTo(mark);
  if (eventsOnly) return;

  const tree = changetype<Dendrogram>(dendrogramsEnd);
  writeDendrogram(tree, pixelCount(box), borderCount);
  anchorsEnd = listAnchors(border, nodesOf(tree) - dendrograms, anchorsEnd);
  dendrogramsEnd = endOf(tree);
}

/** The first pass. `eventsOnly` is for a block that will be solved again, rather than kept, for the second. */
export function solveTiles(gradient: usize, eventsOnly: bool): void {
  // Room for the worst case, a record for every pixel. Pages that stay untouched cost nothing.
  let records: u32 = 0;
  for (let i: u32 = 0; i < tileCount; i++) records += pixelCount(boxOf(tileAt(i))) + 4;
  dendrograms = dendrogramsEnd = reserve(records * DENDROGRAM_BYTES);
  events = eventsEnd = reserve(records * eventBytes());
  anchors = anchorsEnd = reserve(records * ANCHOR_BYTES);
  for (let i: u32 = 0; i < tileCount; i++) solveTile(tileAt(i), get<usize>(borders, i), gradient, eventsOnly);
}

/** The second pass, once the border tree is built. */
export function answerTiles(dendrogram: usize, output: usize, w1: usize, w2: usize): void {
  for (let i: u32 = 0; i < tileCount; i++) {
    const tree = changetype<Dendrogram>(dendrogram);
    answerTile(tileAt(i), get<usize>(borders, i), tree, changetype<Box>(output), w1, w2);
    dendrogram = endOf(tree);
  }
}
