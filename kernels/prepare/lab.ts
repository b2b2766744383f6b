// CIELAB under D65, from linear light.
import { at } from '../memory';

function times(factor: f64, x: v128): v128 {
  return f64x2.mul(f64x2.splat(factor), x);
}

function plus(term: f64, x: v128): v128 {
  return f64x2.add(f64x2.splat(term), x);
}

/** Of positive, normal numbers, by the method of Kahan and Evans that Math.cbrt follows, and so with its very bits. */
function cubeRoot(x: v128): v128 {
  // A third of the exponent gives 5 bits, a polynomial 23, and one step of Halley's method the rest.
  const third = i64x2.shr_u(i64x2.mul(i64x2.shr_u(x, 32), i64x2.splat(0xaaaaaaab)), 33);
  const guess = i64x2.shl(i64x2.add(third, i64x2.splat(715094163)), 32);
  const r = f64x2.mul(f64x2.mul(guess, guess), f64x2.div(guess, x));
  const low = plus(1.8759518242717701, f64x2.mul(r, plus(-1.8849797954337717, times(1.6214297201053545, r))));
  const high = f64x2.mul(f64x2.mul(f64x2.mul(r, r), r), plus(-0.758397934778766, times(0.14599619288661245, r)));
  const better = f64x2.mul(guess, f64x2.add(low, high));
  const root = v128.and(i64x2.add(better, i64x2.splat(0x80000000)), i64x2.splat(-(1 << 30)));
  const quotient = f64x2.div(x, f64x2.mul(root, root));
  const step = f64x2.div(f64x2.sub(quotient, root), f64x2.add(f64x2.add(root, root), quotient));
  return f64x2.add(root, f64x2.mul(root, step));
}

function curve(ratio: v128): v128 {
  const line = plus(4.0 / 29.0, times(841.0 / 108.0, ratio));
  return v128.bitselect(inline.always(cubeRoot(ratio)), line, f64x2.gt(ratio, f64x2.splat(216.0 / 24389.0)));
}

function mixed(green: v128, redShare: f64, red: v128, blueShare: f64, blue: v128): v128 {
  return f64x2.add(f64x2.add(green, times(redShare, red)), times(blueShare, blue));
}

/** Of three bands that lie `stride` samples apart, or the lightness alone of one. */
export function toLab(light: usize, lab: usize, bands: u32, stride: u32, count: u32): void {
  for (let i: u32 = 0; i < count; i += 2) {
    if (bands === 1) {
      v128.store(at<f64>(lab, i), plus(-16, times(116, curve(v128.load(at<f64>(light, i))))));
      continue;
    }
    // Over the white point, each row of the sRGB matrix sums to 1. Taken around green, a neutral pixel has a = b = 0.
    const green = v128.load(at<f64>(light, stride + i));
    const red = f64x2.sub(v128.load(at<f64>(light, i)), green);
    const blue = f64x2.sub(v128.load(at<f64>(light, 2 * stride + i)), green);
    const x = inline.always(curve(mixed(green, 0.4339499, red, 0.1898403, blue)));
    const y = inline.always(curve(mixed(green, 0.2126729, red, 0.072175, blue)));
    const z = inline.always(curve(mixed(green, 0.0177566, red, 0.8727755, blue)));
    v128.store(at<f64>(lab, i), plus(-16, times(116, y)));
    v128.store(at<f64>(lab, stride + i), times(500, f64x2.sub(x, y)));
    v128.store(at<f64>(lab, 2 * stride + i), times(200, f64x2.sub(y, z)));
  }
}
