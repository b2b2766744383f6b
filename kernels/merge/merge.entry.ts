// The `merge` hierarchy of docs/merge.md. src/engine/merging/block.ts and tree.ts call these in order.
export { arenaMark, releaseTo, reserve } from '../memory';
export { findAtoms } from './atoms';
export { listBorders, listFace } from './borders';
// V8 switches to optimised code only when a function is next called. Exporting this one keeps it from being inlined
// into a caller that runs once, for long.
export { updateCosts } from './contract';
export { clearPlane, labFeatures, mixPlane, scaleBand } from './features';
export { findKeys } from './gradient';
export { addBorders, addPieces, beginGraph } from './graph';
export { listHistograms } from './histograms';
export { nearestColours, setPalette } from './palette';
export { countPieces, findPieces } from './pieces';
export { beginRounds, countMerges, listMerges, mergeRound } from './rounds';
export { keepSharp } from './sharp';
export { smoothAxis } from './smooth';
export { beginWindow, plane, rowStride, setMask } from './window';
