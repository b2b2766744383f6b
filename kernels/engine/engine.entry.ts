// What src/engine/kernel.ts calls. The hot loops are exported too: an export is not inlined, so it shows in profiles
// and has all the registers to itself.
export { arenaMark, releaseTo, reserve, resetArena } from '../memory';
export { growTree } from './alpha-tree';
export { findDescents, labelBasins, seedBasins } from './basins';
export {
  addTiles,
  anchors,
  anchorsEnd,
  answerTiles,
  dendrograms,
  dendrogramsEnd,
  events,
  eventsEnd,
  solveTiles,
  uses,
  usesEnd,
} from './block';
export { closeBorderTree, growBorderTree, openBorderTree } from './border-tree';
export { addPart, extendContexts, openContexts } from './context';
export { orderBasins, writeDendrogram } from './dendrogram';
export { eventBytes } from './events';
export { dropNeedless } from './faces';
export { spanGaps } from './gap-table';
export { computeGradient, computePixelRange, loadPixels, measureDistances } from './gradient';
export { setDirection } from './grid';
export { sortCrossings, spanningForest } from './kruskal';
export { setBands } from './norm';
export { locatePixels, placeBorder, traceOrigins } from './origins';
export { clearOutput, openOutput, outputBytes } from './output';
export { answerEdges } from './queries';
export { measureBand, measureNodes } from './ranges';
export { readAhead, sumOfReads } from './read-ahead';
export { listAnchors, reportLinks, reportWidenings } from './report';
export { effective, effectiveEnd, extendSummary, openSummary } from './summary';
export { interleave, itemBytes, listEvents, sortAnchors, sortEvents, takenFromFirst } from './timeline';
export { addBorder, keepVertices, openGraph } from './vertices';
export { flagCandidates, loadTile } from './weights';
