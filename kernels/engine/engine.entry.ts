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
// Never called from outside. An export stays a function of its own, which shows in profiles and gets all the registers.
export { flagCandidates, sortedCandidates } from './candidates';
export { placeMerges, writeDendrogram } from './dendrogram';
export { eventBytes } from './events';
export { absorbFlatZones } from './flat-zones';
export { computeGradient, computePixelRange, loadPixels } from './gradient';
export { setDirection } from './grid';
export { spanningForest } from './kruskal';
export { setBands } from './norm';
export { project } from './project';
export { answerEdges } from './queries';
export { measureMerges, reportToBorder } from './ranges';
export { openTimeline, scheduleAnchors, scheduleEvents, sortTimeline } from './timeline';
export { addBorder, openGraph } from './vertices';
