export { reserve, resetArena } from '../memory';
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
export { buildBorderTree } from './border-tree';
export { eventBytes } from './events';
export { computeGradient, computePixelRange, loadPixels } from './gradient';
export { setDirection } from './grid';
export { setBands } from './norm';
export { project } from './project';
export { openTimeline, scheduleAnchors, scheduleEvents, sortTimeline } from './timeline';
export { addBorder, openGraph } from './vertices';

// Never called from outside. An export stays a function of its own, which shows in profiles and gets all the registers.
export { sortedCandidates } from './candidates';
export { placeMerges } from './dendrogram';
export { spanningForest } from './kruskal';
export { measureMerges, reportToBorder } from './ranges';
