export { reserve, resetArena } from '../memory';
// Never called from outside. An export stays a function of its own, which shows in profiles and gets all the registers.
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
export { sortPasses, spanningForest } from './kruskal';
export { setBands } from './norm';
export { project } from './project';
export { answerEdges, locatePixels, traceOrigins } from './queries';
export { measureBand, measureNodes } from './ranges';
export { listAnchors, reportLinks, reportWidenings } from './report';
export { openTimeline, scheduleAnchors, scheduleEvents, sortTimeline } from './timeline';
export { addBorder, openGraph } from './vertices';
export { flagCandidates, loadTile } from './weights';
