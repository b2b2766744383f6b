// The distance between two multi-band values. Gradients and ranges are both this one function.
import { firstLane, maxLanes, minLanes } from './lanes';
import { Level } from './level';

const LINF = 0;
const L2 = 2;

export let bands: u32 = 1;
let metric: i32 = LINF;

/** `norm` is 0 for linf, 1 for l1 and 2 for l2. The caller chooses a Level wide enough for sums. */
export function setBands(count: u32, norm: i32): void {
  bands = count;
  metric = count > 1 ? norm : LINF;
}

/** Whether values at distance 0 are equal. Under l2 they need not be, since the squares of tiny differences underflow. */
export function zeroMeansEqual(): bool {
  return metric !== L2;
}

function difference(a: usize, b: usize): v128 {
  const x = v128.load(a);
  const y = v128.load(b);
  if (isFloat<Level>()) return v128.abs<Level>(v128.sub<Level>(x, y));
  else return v128.sub<Level>(maxLanes(x, y), minLanes(x, y));
}

function euclidean(a: usize, b: usize, bandBytes: usize): v128 {
  let sum = f64x2.splat(0);
  for (let band: usize = 0; band < bands; band++) {
    const gap = difference(a + band * bandBytes, b + band * bandBytes);
    sum = f64x2.add(sum, f64x2.mul(gap, gap));
  }
  return f64x2.sqrt(sum);
}

/** A vector of distances between the values at `a` and at `b`, whose bands lie `bandBytes` apart. */
export function distanceLanes(a: usize, b: usize, bandBytes: usize): v128 {
  if (sizeof<Level>() === 8 && metric === L2) return euclidean(a, b, bandBytes);
  let norm = difference(a, b);
  for (let band: usize = 1; band < bands; band++) {
    const gap = difference(a + band * bandBytes, b + band * bandBytes);
    norm = sizeof<Level>() < 4 || metric === LINF ? maxLanes(norm, gap) : v128.add<Level>(norm, gap);
  }
  return norm;
}

export function distance(a: usize, b: usize, bandBytes: usize): Level {
  return firstLane(distanceLanes(a, b, bandBytes));
}
