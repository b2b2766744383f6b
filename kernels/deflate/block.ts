// One block with its own Huffman codes.
import { at, get } from '../memory';
import { putBits, putCode } from './bits';
import { countSymbols } from './counts';
import { buildCode, LONGEST_CODE, reversed } from './huffman';
import { MATCH_BYTES, Match } from './matches';
import { distanceAt, forgetSamples, recallSamples } from './recall';
import { prepareMixedWords, putLiterals, putMixedWords, putSamples } from './stretches';
import {
  codeOf,
  distanceCode,
  END_OF_BLOCK,
  FIRST_DISTANCE,
  FIRST_LENGTH,
  joined,
  lengthCode,
  lengthSymbol,
  SYMBOLS,
  TABLE,
} from './symbols';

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

/** Returns the number of samples in the stretches. */
function recallStretches(input: usize, sampleBytes: u32, matches: usize, end: usize, distances: usize): u32 {
  forgetSamples();
  let bytes: u32 = 0;
  for (let position: u32 = 0; matches < end; matches += MATCH_BYTES) {
    const match = changetype<Match>(matches);
    if (sampleBytes === 8) recallSamples<u64>(input, position, position + match.stretch, distances);
    else recallSamples<u32>(input, position, position + match.stretch, distances);
    position += match.stretch + match.length;
    bytes += match.stretch;
  }
  return bytes / sampleBytes;
}

/** With fewer literal samples than this, or than an eighth of all, a branch for them is cheap. */
const MANY_LITERALS: u32 = 2048;

/** `distances` is room for `recallSamples`. */
export function writeBlock(input: usize, sampleBytes: u32, matches: usize, end: usize, distances: usize): void {
  const wide = sampleBytes >= 4;
  const samples = wide ? recallStretches(input, sampleBytes, matches, end, distances) : 0;
  countSymbols(input, sampleBytes, matches, end, distances);
  const mixed = sampleBytes === 4 && samples > get<u32>(TABLE, lengthSymbol(4)) + max(MANY_LITERALS, samples / 8);
  buildCode(TABLE, FIRST_DISTANCE);
  buildCode(at<u32>(TABLE, FIRST_DISTANCE), SYMBOLS - FIRST_DISTANCE);
  writeHeader();
  if (mixed) prepareMixedWords();
  for (let position: u32 = 0; matches < end; matches += MATCH_BYTES) {
    const match = changetype<Match>(matches);
    const from = input + position;
    if (!wide) putLiterals(from, from + match.stretch);
    else if (mixed) putMixedWords(from, from + match.stretch, distanceAt(distances, position));
    else if (match.stretch) putSamples(from, from + match.stretch, sampleBytes, distanceAt(distances, position));
    position += match.stretch + match.length;
    if (match.length) putCode(joined(lengthCode(match.length), distanceCode(match.distance)));
  }
  putCode(codeOf(END_OF_BLOCK));
}
