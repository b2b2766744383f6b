// Masks, sixteen pixels at a time. A flag is a byte: 1 valid, 0 masked.

enum Rule {
  Compare = 0,
  DropEqual = 1,
  DropNonFinite = 2,
}

/** Floats are equal also when they differ by less than `share` of their sum. */
function equalLanes<T>(samples: v128, value: v128, share: v128, finite: bool): v128 {
  // x − x is 0 for every float but NaN and ±Inf.
  if (finite) return v128.eq<T>(v128.sub<T>(samples, samples), value);
  const same = v128.eq<T>(samples, value);
  if (!isFloat<T>()) return same;
  const allowed = v128.mul<T>(share, v128.abs<T>(v128.add<T>(samples, value)));
  return v128.or(same, v128.lt<T>(v128.abs<T>(v128.sub<T>(samples, value)), allowed));
}

/** Four samples of 4 or 8 bytes, compared into four 32-bit lanes. */
function equalQuad<T>(at: usize, value: v128, share: v128, finite: bool): v128 {
  const first = equalLanes<T>(v128.load(at), value, share, finite);
  if (sizeof<T>() === 4) return first;
  return v128.shuffle<i32>(first, equalLanes<T>(v128.load(at, 16), value, share, finite), 0, 2, 4, 6);
}

function equalOctet<T>(at: usize, value: v128, share: v128, finite: bool): v128 {
  if (sizeof<T>() === 2) return equalLanes<T>(v128.load(at), value, share, finite);
  const second = equalQuad<T>(at + 4 * sizeof<T>(), value, share, finite);
  return i16x8.narrow_i32x4_s(equalQuad<T>(at, value, share, finite), second);
}

function equalBytes<T>(at: usize, value: v128, share: v128, finite: bool): v128 {
  if (sizeof<T>() === 1) return equalLanes<T>(v128.load(at), value, share, finite);
  const second = equalOctet<T>(at + 8 * sizeof<T>(), value, share, finite);
  return i8x16.narrow_i16x8_s(equalOctet<T>(at, value, share, finite), second);
}

function apply<T>(samples: usize, flags: usize, count: u32, value: T, tolerance: T, rule: Rule): void {
  const wanted = v128.splat<T>(value);
  const share = v128.splat<T>(tolerance);
  const one = i8x16.splat(1);
  const two = i8x16.splat(2);
  for (const end = flags + count; flags < end; flags += 16, samples += 16 * sizeof<T>()) {
    const equal = inline.always(equalBytes<T>(samples, wanted, share, rule === Rule.DropNonFinite));
    const before = v128.load(flags);
    if (rule === Rule.Compare) v128.store(flags, v128.or(before, v128.bitselect(two, one, equal)));
    else if (rule === Rule.DropEqual) v128.store(flags, v128.andnot(before, equal));
    else v128.store(flags, v128.and(before, equal));
  }
}

function applyToType(
  samples: usize,
  flags: usize,
  count: u32,
  size: u32,
  float: bool,
  value: f64,
  tolerance: f64,
  rule: Rule,
): void {
  if (float && size === 4) apply<f32>(samples, flags, count, f32(value), f32(tolerance), rule);
  else if (float) apply<f64>(samples, flags, count, value, tolerance, rule);
  else if (size === 1) apply<i8>(samples, flags, count, i8(i64(value)), 0, rule);
  else if (size === 2) apply<i16>(samples, flags, count, i16(i64(value)), 0, rule);
  else apply<i32>(samples, flags, count, i32(i64(value)), 0, rule);
}

/** Sets bit 0 of the flag of each sample that is not `value`, and bit 1 of each that is. */
export function compare(
  samples: usize,
  flags: usize,
  count: u32,
  size: u32,
  float: bool,
  value: f64,
  tolerance: f64,
): void {
  applyToType(samples, flags, count, size, float, value, tolerance, Rule.Compare);
}

/** Clears the flag of each sample that is `value`. */
export function dropEqual(
  samples: usize,
  flags: usize,
  count: u32,
  size: u32,
  float: bool,
  value: f64,
  tolerance: f64,
): void {
  applyToType(samples, flags, count, size, float, value, tolerance, Rule.DropEqual);
}

/** Clears the flag of each float that is NaN or ±Inf. */
export function dropNonFinite(samples: usize, flags: usize, count: u32, size: u32): void {
  applyToType(samples, flags, count, size, true, 0, 0, Rule.DropNonFinite);
}

/** Makes flags of what `compare` left: 1 where some sample differed. */
export function keepDifferent(flags: usize, count: u32): void {
  for (const end = flags + count; flags < end; flags += 16)
    v128.store(flags, v128.and(v128.load(flags), i8x16.splat(1)));
}
