// The extent of each node of a tile's α-tree, band by band, and from those its range.
import { at, get, reserveArray, set } from '../memory';
import { nodeAbove, nodeCount, OWN_NODES } from './alpha-tree';
import { basinCount, SEEDS, slopeCount, slopes } from './basins';
import { Box, pixelCount } from './grid';
import { fillLanes, greater, highest, LANES, lesser, lowest, setLanes } from './lanes';
import { Level } from './level';
import { bands, distanceLanes } from './norm';
import { ITEM_BYTES, itemAt, payloadOf } from './sort';
import { firstOf, NODES } from './tile';
import { values } from './weights';

// For the band in hand.
const LOW = memory.data(NODES * sizeof<Level>(), 16);
const HIGH = memory.data(NODES * sizeof<Level>(), 16);

export const NODE_RANGES = memory.data(NODES * sizeof<Level>(), 16);

// All bands, one after another.
let lows: usize = 0;
let highs: usize = 0;

export function lowOf(node: u32, band: u32): Level {
  return get<Level>(lows, band * nodeCount + node);
}

export function highOf(node: u32, band: u32): Level {
  return get<Level>(highs, band * nodeCount + node);
}

function cover(node: u32, low: Level, high: Level): void {
  const offset = node * sizeof<Level>();
  store<Level>(offset, lesser(load<Level>(offset, LOW), low), LOW);
  store<Level>(offset, greater(load<Level>(offset, HIGH), high), HIGH);
}

export function measureBand(band: usize): void {
  const basins = basinCount;
  const nodes = nodeCount;
  for (let basin: u32 = 0; basin < basins; basin++) set<Level>(LOW, basin, get<Level>(band, get<u16>(SEEDS, basin)));
  memory.copy(HIGH, LOW, basins * sizeof<Level>());
  fillLanes(at<Level>(LOW, basins), nodes - basins, v128.splat<Level>(highest()));
  fillLanes(at<Level>(HIGH, basins), nodes - basins, v128.splat<Level>(lowest()));
  for (let slope = slopes, end = itemAt(slopes, slopeCount); slope < end; slope += ITEM_BYTES) {
    const pixel = firstOf(payloadOf(slope));
    const value = get<Level>(band, pixel);
    inline.always(cover(get<u16>(OWN_NODES, pixel), value, value));
  }
  // A node is complete before its turn comes, since its children have lower numbers.
  for (let node: u32 = 1; node < nodes; node++)
    inline.always(cover(nodeAbove(node), get<Level>(LOW, node), get<Level>(HIGH, node)));
}

/** Fills NODE_RANGES. It reserves the arrays behind `lowOf` and `highOf`, which the caller releases. */
export function measureNodes(tile: Box): void {
  const bandBytes = <usize>nodeCount * sizeof<Level>();
  lows = reserveArray<Level>(bands * nodeCount);
  highs = reserveArray<Level>(bands * nodeCount);
  for (let band: u32 = 0; band < bands; band++) {
    measureBand(at<Level>(values, band * pixelCount(tile)));
    memory.copy(lows + band * bandBytes, LOW, bandBytes);
    memory.copy(highs + band * bandBytes, HIGH, bandBytes);
  }
  for (let node = basinCount; node < nodeCount; node += LANES)
    setLanes(NODE_RANGES, node, distanceLanes(at<Level>(lows, node), at<Level>(highs, node), bandBytes));
}
