// Measurements, outlines and contours of the regions in one cell of an image.
import { runAt, runCount } from './runs';
import { slotLabels } from './slots';
import { topCount } from './tops';

export { reserve } from '../memory';
export { sumFloats, sumIntegers } from './bands';
export { beginCell } from './cell';
export { listContours, mapCorners } from './contours';
export { assignSlots, findRuns } from './runs';
export { beginRecords, sumShapes } from './shapes';
export { findTops, recordTops } from './tops';

export function labelsOfSlots(): usize {
  return slotLabels;
}

export function firstRun(): usize {
  return changetype<usize>(runAt(0));
}

export function countTops(): u32 {
  return topCount;
}

export function countRuns(): u32 {
  return runCount;
}
