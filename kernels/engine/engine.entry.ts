// What src/engine/kernel.ts calls, and the hot loops: an export is not inlined, so it shows in profiles and gets all
// the registers.
export { reserve, resetArena } from '../memory';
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
} from './block';
export { buildBorderTree, replay } from './border-tree';
export { orderBasins, writeDendrogram } from './dendrogram';
export { eventBytes } from './events';
export { spanGaps } from './gap-table';
export { computeGradient, computePixelRange, loadPixels, measureDistances } from './gradient';
export { setDirection } from './grid';
export { sortCrossings, spanningForest } from './kruskal';
export { setBands } from './norm';
export { locatePixels, placeBorder, traceOrigins } from './origins';
export { project } from './project';
export { answerEdges } from './queries';
export { measureBand, measureNodes } from './ranges';
export { listAnchors, reportLinks, reportWidenings } from './report';
export { openTimeline, scheduleAnchors, scheduleEvents, sortTimeline } from './timeline';
export { addBorder, openGraph } from './vertices';
export { flagCandidates, loadTile } from './weights';
