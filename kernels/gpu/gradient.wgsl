// Gradients and per-pixel ranges on samples packed as they lie in memory. WGSL lets a device round floats either way
// and flush denormals, so all the arithmetic here is on integers, and is exact on every device.

override SAMPLE_BITS: u32;
// 8, 16 or 32; or 64 for an integer sum, low word first, which the host turns into an f64.
override LEVEL_BITS: u32;
override SIGNED: bool;
override FLOAT: bool;
// Bands combine by their sum, of squares if SQUARED, in place of their maximum.
override SUMMED: bool;
override SQUARED: bool;
override DIRECTIONS: u32;

// Where one piece of a batch lies in `input` and `output`, in words.
struct Piece {
  size: vec3<u32>,
  bands: u32,
  samples: u32,
  // 0 when no pixel is masked: samples always come first.
  mask: u32,
  gradient: u32,
  range: u32,
}

@group(0) @binding(0) var<uniform> piece: Piece;
@group(0) @binding(1) var<storage, read> input: array<u32>;
@group(0) @binding(2) var<storage, read_write> output: array<u32>;

const GROUP = 128u;
const SIGN = 0x80000000u;
const INFINITY = 0x7f800000u;
// The high word of 2^53, from which on an f64 sum would have been rounded. Sums stick there.
const INEXACT = 0x200000u;

fn pixelCount() -> u32 {
  return piece.size.x * piece.size.y * piece.size.z;
}

fn indexOf(at: vec3<u32>) -> u32 {
  return (at.z * piece.size.y + at.y) * piece.size.x + at.x;
}

// An offset of -1 wraps round to a coordinate that is too large.
fn offsetOf(direction: u32) -> vec3<u32> {
  if (DIRECTIONS < 4u) {
    return vec3(u32(direction == 0u), u32(direction == 1u), u32(direction == 2u));
  }
  return vec3(u32((direction & 1u) == 0u) - u32(direction == 3u), u32(direction > 0u), 0u);
}

fn unpack(start: u32, index: u32, bits: u32) -> u32 {
  let bit = index * bits;
  return (input[start + (bit >> 5u)] >> (bit & 31u)) & (0xffffffffu >> (32u - bits));
}

fn isValid(at: vec3<u32>) -> bool {
  return all(at < piece.size) && (piece.mask == 0u || unpack(piece.mask, indexOf(at), 8u) != 0u);
}

// A sample as an unsigned number that sorts as the sample does.
fn keyAt(band: u32, at: vec3<u32>) -> u32 {
  let bits = unpack(piece.samples, band * pixelCount() + indexOf(at), SAMPLE_BITS);
  if (FLOAT) {
    return select(bits | SIGN, ~bits, bits >= SIGN);
  }
  return bits ^ (u32(SIGNED) << (SAMPLE_BITS - 1u));
}

// A float's significand, with six more bits below it to round by.
fn significand(magnitude: u32) -> u32 {
  return ((magnitude & 0x7fffffu) | (u32(magnitude >= 0x800000u) << 23u)) << 6u;
}

// The bits of |a - b| for the keys of two finite f32, rounded to nearest and ties to even.
fn floatDistance(a: u32, b: u32) -> u32 {
  let magnitudes = select(~vec2(a, b), vec2(a, b), vec2(a, b) >= vec2(SIGN)) & vec2(~SIGN);
  let large = max(magnitudes.x, magnitudes.y);
  let small = min(magnitudes.x, magnitudes.y);
  let exponent = max(large >> 23u, 1u);
  let gap = min(exponent - max(small >> 23u, 1u), 31u);
  let shifted = significand(small) >> gap;
  let aligned = shifted | u32((shifted << gap) != significand(small));
  let sum = select(significand(large) - aligned, significand(large) + aligned, (a ^ b) >= SIGN);
  // The leading bit goes to place 30, unless the result is denormal. A carry out of the rounding raises the exponent.
  let shift = min(countLeadingZeros(sum) - 1u, exponent);
  let normal = sum << shift;
  let rounded = (normal + 63u + ((normal >> 7u) & 1u)) >> 7u;
  return select(min(((exponent - shift) << 23u) + rounded, INFINITY), 0u, sum == 0u);
}

fn square(value: u32) -> vec2<u32> {
  let low = value & 0xffffu;
  let high = value >> 16u;
  return vec2(value * value, high * high + ((high * low + ((low * low) >> 17u)) >> 15u));
}

// Takes the distance between two keys of one more band into a norm.
fn accumulate(norm: vec2<u32>, low: u32, high: u32) -> vec2<u32> {
  var term = vec2(high - low, 0u);
  if (FLOAT) {
    term.x = floatDistance(low, high);
  }
  if (!SUMMED) {
    return max(norm, term);
  }
  if (SQUARED) {
    term = square(term.x);
  }
  let sum = norm.x + term.x;
  return vec2(sum, min(norm.y + min(term.y, INEXACT) + u32(sum < norm.x), INEXACT));
}

fn gradientAt(at: vec3<u32>, direction: u32) -> vec2<u32> {
  let other = at + offsetOf(direction);
  var norm = vec2(0u);
  if (isValid(at) && isValid(other)) {
    for (var band = 0u; band < piece.bands; band++) {
      let a = keyAt(band, at);
      let b = keyAt(band, other);
      norm = accumulate(norm, min(a, b), max(a, b));
    }
  }
  return norm;
}

fn rangeAt(at: vec3<u32>) -> vec2<u32> {
  var norm = vec2(0u);
  if (isValid(at)) {
    for (var band = 0u; band < piece.bands; band++) {
      var low = keyAt(band, at);
      var high = low;
      for (var side = 0u; side < 2u * DIRECTIONS; side++) {
        let offset = offsetOf(side >> 1u);
        let other = select(at + offset, at - offset, (side & 1u) == 1u);
        if (isValid(other)) {
          let key = keyAt(band, other);
          low = min(low, key);
          high = max(high, key);
        }
      }
      norm = accumulate(norm, low, high);
    }
  }
  return norm;
}

// An invocation owns whole words of the output: up to four levels that follow each other in (plane, z, y, x) order.
fn fill(invocation: u32, isRange: bool) {
  let perWord = max(32u / LEVEL_BITS, 1u);
  let first = invocation * perWord;
  if (first >= pixelCount() * select(DIRECTIONS, 1u, isRange)) {
    return;
  }
  let row = first / piece.size.x;
  let slice = row / piece.size.y;
  var plane = slice / piece.size.z;
  var at = vec3(first, row, slice) - vec3(row, slice, plane) * piece.size;
  var words = vec2(0u);
  for (var lane = 0u; lane < perWord; lane++) {
    if (isRange) {
      words |= rangeAt(at) << vec2(lane * LEVEL_BITS);
    } else {
      words |= gradientAt(at, plane) << vec2(lane * LEVEL_BITS);
    }
    at.x++;
    at.y += u32(at.x == piece.size.x);
    at.z += u32(at.y == piece.size.y);
    plane += u32(at.z == piece.size.z);
    at = select(at, vec3(0u), at == piece.size);
  }
  let start = select(piece.gradient, piece.range, isRange);
  if (LEVEL_BITS == 64u) {
    output[start + 2u * invocation] = words.x;
    output[start + 2u * invocation + 1u] = words.y;
  } else {
    output[start + invocation] = words.x;
  }
}

@compute @workgroup_size(GROUP)
fn gradient(@builtin(global_invocation_id) id: vec3<u32>) {
  fill(id.x, false);
}

@compute @workgroup_size(GROUP)
fn range(@builtin(global_invocation_id) id: vec3<u32>) {
  fill(id.x, true);
}
