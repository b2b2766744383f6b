// From samples to planes of features, in which 32 is about the least difference that one can see: one unit of CIELAB.
// The samples have no padding. A row's last vector spills into padding or into the next row, which is written later.
import { at, get, set } from '../memory';
import { depth, FEATURE_LIMIT, height, indexOf, plane, size, width } from './window';

/** The linear light of each 8-bit sRGB sample. */
const light = memory.data(4 * 256);

function fillLight(): void {
  for (let sample: u32 = 0; sample < 256; sample++) {
    const value = <f64>sample / 255;
    set<f32>(light, sample, <f32>(value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  }
}

function lightOf(samples: usize): v128 {
  let lanes = v128.load32_zero(at<f32>(light, load<u8>(samples)));
  lanes = v128.load32_lane(at<f32>(light, load<u8>(samples, 1)), lanes, 1);
  lanes = v128.load32_lane(at<f32>(light, load<u8>(samples, 2)), lanes, 2);
  return v128.load32_lane(at<f32>(light, load<u8>(samples, 3)), lanes, 3);
}

function multiplyAdd(lanes: v128, factor: f32, addend: v128): v128 {
  return f32x4.add(f32x4.mul(lanes, f32x4.splat(factor)), addend);
}

/** CIELAB's curve. Its cube root is a cubic in the fourth root, which is right to 0.0002. */
function labCurve(ratio: v128): v128 {
  const root = f32x4.sqrt(f32x4.sqrt(ratio));
  let cubic = multiplyAdd(root, -0.107376, f32x4.splat(0.513989));
  cubic = f32x4.add(f32x4.mul(cubic, root), f32x4.splat(0.622948));
  cubic = f32x4.add(f32x4.mul(cubic, root), f32x4.splat(-0.029661));
  const toe = multiplyAdd(ratio, 7.787037, f32x4.splat(0.137931));
  return v128.bitselect(cubic, toe, f32x4.gt(ratio, f32x4.splat(0.008856)));
}

/** Rounds four floats of under 2²² by adding a number whose last bit is worth 1, and stores them as i16. */
function storeRounded(to: usize, lanes: v128): void {
  const shift = f32x4.splat(12582912);
  const whole = i32x4.sub(f32x4.add(lanes, shift), shift);
  v128.store64_lane(to, i16x8.narrow_i32x4_s(whole, whole), 0);
}

function labRow(red: usize, band: usize, p: u32, chroma: f32): void {
  const lightness = at<i16>(plane(0), p);
  const redGreen = at<i16>(plane(1), p);
  const yellowBlue = at<i16>(plane(2), p);
  for (let x: u32 = 0, end = width; x < end; x += 4) {
    // Taken around green, so that a neutral pixel has a = b = 0.
    const g = lightOf(red + band + x);
    const r = f32x4.sub(lightOf(red + x), g);
    const b = f32x4.sub(lightOf(red + 2 * band + x), g);
    const fx = labCurve(multiplyAdd(r, 0.4339499, multiplyAdd(b, 0.1898403, g)));
    const fy = labCurve(multiplyAdd(r, 0.2126729, multiplyAdd(b, 0.072175, g)));
    const fz = labCurve(multiplyAdd(r, 0.0177566, multiplyAdd(b, 0.8727755, g)));
    storeRounded(at<i16>(lightness, x), multiplyAdd(fy, 32 * 116, f32x4.splat(-32 * 66)));
    storeRounded(at<i16>(redGreen, x), f32x4.mul(f32x4.sub(fx, fy), f32x4.splat(500 * chroma)));
    storeRounded(at<i16>(yellowBlue, x), f32x4.mul(f32x4.sub(fy, fz), f32x4.splat(200 * chroma)));
  }
}

/** Fills three planes with 32 (L − 50), `chroma` × a and `chroma` × b, from three bands of 8-bit sRGB. */
export function labFeatures(samples: usize, chroma: f32): void {
  if (get<f32>(light, 255) === 0) fillLight();
  for (let row: u32 = 0; row < height * depth; row++)
    labRow(samples + row * width, width * height * depth, indexOf(0, row % height, row / height), chroma);
}

/** About log₂(1 + |t|) with the sign of t: exact at powers of 2, and between them a parabola that keeps the slope smooth. */
function signedLog(t: v128): v128 {
  const one = f32x4.splat(1);
  const bits = f32x4.add(f32x4.abs(t), one);
  const octave = f32x4.convert_i32x4_s(i32x4.sub(i32x4.shr_u(bits, 23), i32x4.splat(127)));
  const part = f32x4.sub(v128.or(v128.and(bits, i32x4.splat(0x7fffff)), one), one);
  const log = f32x4.add(octave, f32x4.mul(part, multiplyAdd(part, -1.0 / 3, f32x4.splat(4.0 / 3))));
  return v128.or(log, v128.and(t, i32x4.splat(0x80000000)));
}

/** Fills a plane with gain × curve((sample − origin) × slope) + offset, from f32 samples. */
export function scaleBand(
  samples: usize,
  index: u32,
  origin: f32,
  slope: f32,
  logarithmic: bool,
  gain: f32,
  offset: f32,
): void {
  const limit = f32x4.splat(<f32>FEATURE_LIMIT);
  for (let row: u32 = 0; row < height * depth; row++) {
    const from = at<f32>(samples, row * width);
    const to = at<i16>(plane(index), indexOf(0, row % height, row / height));
    for (let x: u32 = 0, end = width; x < end; x += 4) {
      const t = f32x4.mul(f32x4.sub(v128.load(at<f32>(from, x)), f32x4.splat(origin)), f32x4.splat(slope));
      const feature = multiplyAdd(logarithmic ? signedLog(t) : t, gain, f32x4.splat(offset));
      // In this order, a NaN becomes the lower limit.
      storeRounded(at<i16>(to, x), f32x4.pmin(limit, f32x4.pmax(f32x4.neg(limit), feature)));
    }
  }
}

export function clearPlane(index: u32): void {
  memory.fill(plane(index), 0, 2 * size);
}

/** Adds `weight` ÷ 2¹⁵ of one plane to another. */
export function mixPlane(source: u32, target: u32, weight: i16): void {
  const from = plane(source);
  const to = plane(target);
  for (let p: u32 = 0, end = size; p < end; p += 8) {
    const share = i16x8.q15mulr_sat_s(v128.load(at<i16>(from, p)), i16x8.splat(weight));
    const sum = i16x8.add(v128.load(at<i16>(to, p)), share);
    v128.store(at<i16>(to, p), i16x8.max_s(i16x8.splat(-FEATURE_LIMIT), i16x8.min_s(i16x8.splat(FEATURE_LIMIT), sum)));
  }
}
