// One block with its own Huffman codes.
import { at, get, set } from '../memory';
import { putBits, putLiterals, putSymbol } from './bits';
import { buildCode, LONGEST_CODE, reversed } from './huffman';
import { MATCH_BYTES, Match } from './matches';

const END_OF_BLOCK: u32 = 256;
const FIRST_LENGTH: u32 = 257;
const FIRST_DISTANCE: u32 = 286;
const SYMBOLS: u32 = FIRST_DISTANCE + 30;

/** By symbol, first its count and then its code: literals, the end, lengths, and after those the distances. */
const TABLE = memory.data(4 * SYMBOLS, 16);
/** Four counts of each byte, taken in turn, so that equal neighbours do not wait for each other's increment. */
const TALLIES = memory.data(4 * 4 * 256, 16);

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

function countNumber(first: u32, value: u32, mantissa: u32): void {
  inline.always(increment(TABLE, first + symbolOf(value, mantissa)));
}

function putNumber(first: u32, value: u32, mantissa: u32): void {
  const extra = extraBits(value, mantissa);
  inline.always(putSymbol(TABLE, first + symbolOf(value, mantissa), value & ((1 << extra) - 1), extra));
}

function increment(counts: usize, index: u32): void {
  set<u32>(counts, index, get<u32>(counts, index) + 1);
}

function tallyLiterals(from: usize, to: usize): void {
  for (; from + 4 <= to; from += 4) {
    inline.always(increment(TALLIES, load<u8>(from)));
    inline.always(increment(TALLIES + 1024, load<u8>(from, 1)));
    inline.always(increment(TALLIES + 2048, load<u8>(from, 2)));
    inline.always(increment(TALLIES + 3072, load<u8>(from, 3)));
  }
  for (; from < to; from++) increment(TALLIES, load<u8>(from));
}

function countSymbols(input: usize, matches: usize, end: usize): void {
  memory.fill(TABLE, 0, 4 * SYMBOLS);
  memory.fill(TALLIES, 0, 4 * 4 * 256);
  for (; matches < end; matches += MATCH_BYTES) {
    const match = changetype<Match>(matches);
    tallyLiterals(input, input + match.literals);
    input += match.literals + match.length;
    if (!match.length) break;
    countNumber(FIRST_LENGTH, <u32>match.length - 3, LENGTH_MANTISSA);
    countNumber(FIRST_DISTANCE, <u32>match.distance - 1, DISTANCE_MANTISSA);
  }
  for (let tally: u32 = 0; tally < 4 * 256; tally++)
    set<u32>(TABLE, tally % 256, get<u32>(TABLE, tally % 256) + get<u32>(TALLIES, tally));
  increment(TABLE, END_OF_BLOCK);
}

/** The header's own alphabet, in the order that its lengths are sent: code lengths 0 to 15, and three kinds of repeat. */
const HEADER_SYMBOLS = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
const ZERO_RUN: u32 = 18;
const SHORTEST_ZERO_RUN: u32 = 11;
const LONGEST_ZERO_RUN: u32 = 138;

/** Lengths 0 to 14 and the long run of zeros are sixteen symbols, so the header's own code is simply four bits each. */
function writeHeader(): void {
  // Not the last block; its own codes; all symbols of the three alphabets.
  putBits(0b100, 3);
  putBits(FIRST_DISTANCE - FIRST_LENGTH, 5);
  putBits(SYMBOLS - FIRST_DISTANCE - 1, 5);
  putBits(19 - 4, 4);
  for (let place: u32 = 0; place < 19; place++) {
    const symbol = <u32>get<u8>(HEADER_SYMBOLS, place);
    putBits(symbol <= LONGEST_CODE || symbol === ZERO_RUN ? 4 : 0, 3);
  }
  for (let symbol: u32 = 0; symbol < SYMBOLS; ) {
    let zeros: u32 = 0;
    while (zeros < min(LONGEST_ZERO_RUN, SYMBOLS - symbol) && !get<u32>(TABLE, symbol + zeros)) zeros++;
    if (zeros < SHORTEST_ZERO_RUN) putBits(reversed(get<u32>(TABLE, symbol++) & 15, 4), 4);
    else {
      putBits(0b1111 | ((zeros - SHORTEST_ZERO_RUN) << 4), 4 + 7);
      symbol += zeros;
    }
  }
}

export function writeBlock(input: usize, matches: usize, end: usize): void {
  countSymbols(input, matches, end);
  buildCode(TABLE, FIRST_DISTANCE);
  buildCode(at<u32>(TABLE, FIRST_DISTANCE), SYMBOLS - FIRST_DISTANCE);
  writeHeader();
  for (; matches < end; matches += MATCH_BYTES) {
    const match = changetype<Match>(matches);
    if (match.literals) putLiterals(TABLE, input, input + match.literals);
    input += match.literals + match.length;
    if (!match.length) break;
    putNumber(FIRST_LENGTH, <u32>match.length - 3, LENGTH_MANTISSA);
    putNumber(FIRST_DISTANCE, <u32>match.distance - 1, DISTANCE_MANTISSA);
  }
  putSymbol(TABLE, END_OF_BLOCK);
}
