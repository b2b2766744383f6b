// The two passes over the tiles of a block. The first leaves four lists, which are all that the second needs.
import { arenaMark, at, get, releaseTo, reserve, reserveArray, set } from '../memory';
import { growTree } from './alpha-tree';
import { labelBasins } from './basins';
import { DENDROGRAM_BYTES, Dendrogram, endOf, nodesOf, writeDendrogram } from './dendrogram';
import { eventBytes } from './events';
import { dropNeedless } from './faces';
import { Box, boxOf, clearLeavingEdges, directions, PATCH_BYTES, pixelCount } from './grid';
import { sortCrossings, spanningForest } from './kruskal';
import { Level } from './level';
import { answerTile } from './queries';
import { measureNodes } from './ranges';
import { ANCHOR_BYTES, listAnchors, reportLinks, reportWidenings } from './report';
import { addBorder, Border, countUses, keepVertices, vertexCount } from './vertices';
import { flagCandidates, loadTile } from './weights';

/** The border of each tile. */
let tiles: usize = 0;
let tileCount: u32 = 0;

/** A byte for each pixel on the tiles' borders, which is 0 unless it is a vertex. */
export let uses: usize = 0;
export let usesEnd: usize = 0;
export let events: usize = 0;
export let eventsEnd: usize = 0;
export let anchors: usize = 0;
export let anchorsEnd: usize = 0;
export let dendrograms: usize = 0;
export let dendrogramsEnd: usize = 0;

function tileAt(index: u32): Border {
  return changetype<Border>(get<usize>(tiles, index));
}

/** Adds the tiles' borders to the graph. The same patches in the same order give the same vertices, on any thread. */
export function addTiles(patches: usize, count: u32): void {
  tiles = reserveArray<usize>(count);
  tileCount = count;
  for (let i: u32 = 0; i < count; i++) set<usize>(tiles, i, changetype<usize>(addBorder(patches + i * PATCH_BYTES)));
}

function solveTile(border: Border, gradient: usize, eventsOnly: bool): void {
  const box = boxOf(border.patch);
  const mark = arenaMark();
  loadTile(box);
  flagCandidates(box, gradient);
  labelBasins(box, border);
  sortCrossings(box);
  spanningForest();
  growTree();
  measureNodes(box);
  eventsEnd = reportWidenings(border, reportLinks(border, eventsEnd));
  releaseTo(mark);
  if (eventsOnly) return;

  const tree = changetype<Dendrogram>(dendrogramsEnd);
  writeDendrogram(tree, pixelCount(box), border.length);
  anchorsEnd = listAnchors(border, nodesOf(tree) - dendrograms, anchorsEnd);
  dendrogramsEnd = endOf(tree);
}

/** The first pass. `eventsOnly` is for a block that will be solved again, rather than kept, for the second. */
export function solveTiles(gradient: usize, eventsOnly: bool): void {
  uses = countUses();
  usesEnd = uses + vertexCount;
  for (let i: u32 = 0; i < tileCount; i++) dropNeedless(tileAt(i), uses);
  keepVertices(uses);

  // Room for the worst case, a record for every pixel. Pages that stay untouched cost nothing.
  let records: u32 = 0;
  for (let i: u32 = 0; i < tileCount; i++) records += pixelCount(boxOf(tileAt(i).patch)) + 4;
  dendrograms = dendrogramsEnd = reserve(records * DENDROGRAM_BYTES);
  events = eventsEnd = reserve(records * eventBytes());
  anchors = anchorsEnd = reserve(records * ANCHOR_BYTES);
  for (let i: u32 = 0; i < tileCount; i++) solveTile(tileAt(i), gradient, eventsOnly);
}

/** The second pass, once the border tree is built. */
export function answerTiles(dendrogram: usize, output: usize, w1: usize, w2: usize): void {
  // The tiles write every edge that stays in the image.
  const box = changetype<Box>(output);
  for (let direction: u32 = 0; direction < directions; direction++) {
    clearLeavingEdges(at<Level>(w1, direction * pixelCount(box)), box, direction);
    clearLeavingEdges(at<Level>(w2, direction * pixelCount(box)), box, direction);
  }
  for (let i: u32 = 0; i < tileCount; i++) {
    const tree = changetype<Dendrogram>(dendrogram);
    answerTile(tileAt(i), tree, box, w1, w2);
    dendrogram = endOf(tree);
  }
}
