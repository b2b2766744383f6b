// Deflate's alphabets, in one table: literal bytes, the end of a block, lengths, and after those the distances.
import { get } from '../memory';

export const END_OF_BLOCK: u32 = 256;
export const FIRST_LENGTH: u32 = 257;
export const FIRST_DISTANCE: u32 = 286;
export const SYMBOLS: u32 = FIRST_DISTANCE + 30;

/** By symbol, first its count and then its code. A code is `bits << 8 | length`, and shifts use its low 6 bits. */
export const TABLE = memory.data(4 * SYMBOLS, 16);

// A length or distance is sent like a small float. Its symbol holds the exponent, and 2 or 1 bits after the leading one;
// the bits below those follow as they are.
const LENGTH_MANTISSA: u32 = 2;
const DISTANCE_MANTISSA: u32 = 1;

function extraBits(value: u32, mantissa: u32): u32 {
  return 31 - clz((value >> mantissa) | 1);
}

function symbolOf(value: u32, mantissa: u32): u32 {
  const extra = extraBits(value, mantissa);
  return (extra << mantissa) + (value >> extra);
}

export function lengthSymbol(length: u32): u32 {
  return FIRST_LENGTH + inline.always(symbolOf(length - 3, LENGTH_MANTISSA));
}

export function distanceSymbol(distance: u32): u32 {
  return FIRST_DISTANCE + inline.always(symbolOf(distance - 1, DISTANCE_MANTISSA));
}

export function codeOf(symbol: u32): u64 {
  return get<u32>(TABLE, symbol);
}

/** The symbol's code with the extra bits after it, in the same form. */
function numberCode(symbol: u32, value: u32, mantissa: u32): u64 {
  const code = codeOf(symbol);
  const extra = extraBits(value, mantissa);
  return code + extra + ((<u64>(value & ((1 << extra) - 1))) << (code + 8));
}

export function lengthCode(length: u32): u64 {
  return inline.always(numberCode(lengthSymbol(length), length - 3, LENGTH_MANTISSA));
}

export function distanceCode(distance: u32): u64 {
  return inline.always(numberCode(inline.always(distanceSymbol(distance)), distance - 1, DISTANCE_MANTISSA));
}

/** One code and then another, of at most 56 bits together. */
export function joined(first: u64, second: u64): u64 {
  return first + (second & 255) + ((second & ~255) << first);
}
