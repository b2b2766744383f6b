// The pixels of one block, and the stage that a GPU can take over: gradients and per-pixel ranges.
import { at, get, reserve, reserveArray, set } from '../memory';
import { Box, clearLeavingEdges, directions, flagEdges, gather, pixelCount, stepIn } from './grid';
import { fillLanes, getLanes, highest, LANES, maxLanes, minLanes, setLanes } from './lanes';
import { Level } from './level';
import { bands, distanceLanes } from './norm';

/** The box that the arrays below cover. */
export let frame: Box = changetype<Box>(0);
/** Levels in (band, z, y, x) order. */
let samples: usize = 0;
/** A Level for each pixel with all bits set unless it is masked; 0 when no pixel is masked. */
export let valid: usize = 0;

/** Flipping the top bit of a signed integer keeps order and differences, and makes it unsigned. */
function flipSigns(count: u32): void {
  const sign = v128.splat<Level>(highest() - <Level>(<u32>highest() >> 1));
  for (let i: u32 = 0; i < count; i += LANES) setLanes(samples, i, v128.xor(getLanes(samples, i), sign));
}

function expandMask(mask: usize, count: u32): void {
  const flags = reserveArray<Level>(count);
  valid = flags;
  for (let p: u32 = 0; p < count; p++) {
    const flag = -(<i64>(get<u8>(mask, p) !== 0));
    if (sizeof<Level>() === 1) set<u8>(flags, p, <u8>flag);
    else if (sizeof<Level>() === 2) set<u16>(flags, p, <u16>flag);
    else if (sizeof<Level>() === 4) set<u32>(flags, p, <u32>flag);
    else set<u64>(flags, p, flag);
  }
}

function maskNonFinite(count: u32): void {
  const infinity = v128.splat<Level>(highest());
  for (let band: u32 = 0; band < bands; band++) {
    const values = at<Level>(samples, band * count);
    for (let p: u32 = 0; p < count; p += LANES) {
      const finite = v128.lt<Level>(v128.abs<Level>(getLanes(values, p)), infinity);
      if (i8x16.all_true(finite)) continue;
      if (!valid) {
        valid = reserveArray<Level>(count);
        fillLanes(valid, count, i32x4.splat(-1));
      }
      setLanes(valid, p, v128.and(getLanes(valid, p), finite));
    }
  }
}

/** Sets the pixels that all later calls work on. `mask` is a byte a pixel, or 0 for none. */
export function loadPixels(box: usize, data: usize, signed: bool, mask: usize): void {
  frame = changetype<Box>(box);
  samples = data;
  valid = 0;
  const count = pixelCount(frame);
  if (mask) expandMask(mask, count);
  if (isFloat<Level>()) maskNonFinite(count);
  else if (signed) flipSigns(count * bands);
}

/** Reserves a copy of the samples of a box in the frame, band after band. */
export function gatherBands(box: Box): usize {
  const count = pixelCount(box);
  const values = reserveArray<Level>(bands * count);
  for (let band: u32 = 0; band < bands; band++)
    gather(at<Level>(values, band * count), box, at<Level>(samples, band * pixelCount(frame)), frame);
  return values;
}

/** The distance from each of `count` pixels to the one a step on, as far as there is one. */
export function measureDistances(distances: usize, values: usize, step: u32, count: u32): void {
  const bandBytes = <usize>count * sizeof<Level>();
  for (let p: u32 = 0; p < count - step; p += LANES)
    setLanes(distances, p, inline.always(distanceLanes(at<Level>(values, p), at<Level>(values, p + step), bandBytes)));
}

/** Returns the edge map F(x, y), with 0 for the edges that do not exist. */
export function computeGradient(): usize {
  const count = pixelCount(frame);
  const gradient = reserveArray<Level>(directions * count);
  const flags = valid;
  for (let direction: u32 = 0; direction < directions; direction++) {
    const weights = at<Level>(gradient, direction * count);
    const step = stepIn(frame, direction);
    measureDistances(weights, samples, step, count);
    if (flags)
      for (let p: u32 = 0; p < count - step; p += LANES)
        setLanes(weights, p, v128.and(getLanes(weights, p), v128.and(getLanes(flags, p), getLanes(flags, p + step))));
    clearLeavingEdges(weights, frame, direction);
  }
  return gradient;
}

/** Returns the range of each pixel together with its valid neighbours. The samples need a margin of one step before them. */
export function computePixelRange(): usize {
  const count = pixelCount(frame);
  const range = reserveArray<Level>(count);

  // Zeros before each direction's flags stand for the edges that would come in from before the first pixel.
  const margin = max(stepIn(frame, 0), max(stepIn(frame, 1), stepIn(frame, min<u32>(2, directions - 1)))) + LANES;
  const stride = margin + count;
  const exists = at<Level>(reserveArray<Level>(directions * stride + margin), margin);
  const steps = reserveArray<u32>(directions);
  for (let direction: u32 = 0; direction < directions; direction++) {
    memory.fill(at<Level>(exists, direction * stride - margin), 0, margin * sizeof<Level>());
    flagEdges(at<Level>(exists, direction * stride), valid, frame, direction);
    set<u32>(steps, direction, stepIn(frame, direction));
  }

  const extents = reserve(32 * bands);
  for (let p: u32 = 0; p < count; p += LANES) {
    for (let band: u32 = 0; band < bands; band++) {
      const values = at<Level>(samples, band * count + p);
      const own = v128.load(values);
      let low = own;
      let high = own;
      for (let direction: u32 = 0; direction < directions; direction++) {
        const step = get<u32>(steps, direction);
        const edge = direction * stride + p;
        const after = v128.bitselect(getLanes(values, step), own, getLanes(exists, edge));
        const before = v128.bitselect(getLanes(values, -step), own, getLanes(exists, edge - step));
        low = minLanes(low, minLanes(before, after));
        high = maxLanes(high, maxLanes(before, after));
      }
      v128.store(extents + 32 * band, low);
      v128.store(extents + 32 * band, high, 16);
    }
    const spread = inline.always(distanceLanes(extents, extents + 16, 32));
    setLanes(range, p, valid ? v128.and(spread, getLanes(valid, p)) : spread);
  }
  return range;
}
