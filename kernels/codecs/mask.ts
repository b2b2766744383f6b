// Masks, sixteen pixels at a time. A flag is a byte: 1 valid, 0 masked.

function equalLanes<T>(samples: v128, value: v128, finite: bool): v128 {
  // x − x is 0 for every float but NaN and ±Inf.
  return v128.eq<T>(finite ? v128.sub<T>(samples, samples) : samples, value);
}

/** Four samples of 4 or 8 bytes, compared into four 32-bit lanes. */
function equalQuad<T>(at: usize, value: v128, finite: bool): v128 {
  const first = equalLanes<T>(v128.load(at), value, finite);
  if (sizeof<T>() === 4) return first;
  return v128.shuffle<i32>(first, equalLanes<T>(v128.load(at, 16), value, finite), 0, 2, 4, 6);
}

function equalOctet<T>(at: usize, value: v128, finite: bool): v128 {
  if (sizeof<T>() === 2) return equalLanes<T>(v128.load(at), value, finite);
  return i16x8.narrow_i32x4_s(equalQuad<T>(at, value, finite), equalQuad<T>(at + 4 * sizeof<T>(), value, finite));
}

function equalBytes<T>(at: usize, value: v128, finite: bool): v128 {
  if (sizeof<T>() === 1) return equalLanes<T>(v128.load(at), value, finite);
  return i8x16.narrow_i16x8_s(equalOctet<T>(at, value, finite), equalOctet<T>(at + 8 * sizeof<T>(), value, finite));
}

enum Rule {
  FlagDifferent = 0,
  DropEqual = 1,
  DropNonFinite = 2,
}

function apply<T>(samples: usize, flags: usize, count: u32, value: T, rule: Rule): void {
  const wanted = v128.splat<T>(value);
  const one = i8x16.splat(1);
  for (const end = flags + count; flags < end; flags += 16, samples += 16 * sizeof<T>()) {
    const equal = inline.always(equalBytes<T>(samples, wanted, rule === Rule.DropNonFinite));
    const before = v128.load(flags);
    if (rule === Rule.FlagDifferent) v128.store(flags, v128.or(before, v128.andnot(one, equal)));
    else if (rule === Rule.DropEqual) v128.store(flags, v128.andnot(before, equal));
    else v128.store(flags, v128.and(before, equal));
  }
}

function applyToType(samples: usize, flags: usize, count: u32, size: u32, float: bool, value: f64, rule: Rule): void {
  if (float && size === 4) apply<f32>(samples, flags, count, f32(value), rule);
  else if (float) apply<f64>(samples, flags, count, value, rule);
  else if (size === 1) apply<i8>(samples, flags, count, i8(i64(value)), rule);
  else if (size === 2) apply<i16>(samples, flags, count, i16(i64(value)), rule);
  else apply<i32>(samples, flags, count, i32(i64(value)), rule);
}

/** Sets the flag of each sample that is not `value`. */
export function flagDifferent(samples: usize, flags: usize, count: u32, size: u32, float: bool, value: f64): void {
  applyToType(samples, flags, count, size, float, value, Rule.FlagDifferent);
}

/** Clears the flag of each sample that is `value`. */
export function dropEqual(samples: usize, flags: usize, count: u32, size: u32, float: bool, value: f64): void {
  applyToType(samples, flags, count, size, float, value, Rule.DropEqual);
}

/** Clears the flag of each float that is NaN or ±Inf. */
export function dropNonFinite(samples: usize, flags: usize, count: u32, size: u32): void {
  applyToType(samples, flags, count, size, true, 0, Rule.DropNonFinite);
}
