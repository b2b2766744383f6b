// Measurements, outlines and contours of the regions in one cell of an image.
import { runAt, runCount, slotLabels } from './runs';

export { reserve } from '../memory';
export { sumFloats, sumIntegers } from './bands';
export { beginCell } from './cell';
export { listContours, listTops, mapCorners } from './contours';
export { assignSlots, findRuns } from './runs';
export { beginRecords, sumShapes } from './shapes';

export function labelsOfSlots(): usize {
  return slotLabels;
}

export function firstRun(): usize {
  return changetype<usize>(runAt(0));
}

export function countRuns(): u32 {
  return runCount;
}
