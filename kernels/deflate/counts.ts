// How often each symbol of a block occurs. In a large block, a sample of the stretches gives as good a code.
import { get, set } from '../memory';
import { MATCH_BYTES, Match } from './matches';
import { distanceAt } from './recall';
import { distanceSymbol, END_OF_BLOCK, FIRST_DISTANCE, lengthSymbol, SYMBOLS, TABLE } from './symbols';

const GROUP: u32 = 16;
/** One group in this many is counted. It is odd, so that the groups do not line up in columns. */
const SAMPLING: u32 = 7;
/** Stretches of fewer bytes in all are counted in full. */
const LEAST_SAMPLED: u32 = 16384;

function add(symbol: u32, weight: u32): void {
  set<u32>(TABLE, symbol, get<u32>(TABLE, symbol) + weight);
}

function countStretch(input: usize, from: u32, to: u32, sampleBytes: u32, distances: usize, weight: u32): void {
  if (sampleBytes < 4) {
    for (; from < to; from++) inline.always(add(load<u8>(input + from), weight));
    return;
  }
  for (; from < to; from += sampleBytes) {
    const distance = load<u16>(distanceAt(distances, from));
    if (distance) {
      inline.always(add(lengthSymbol(sampleBytes), weight));
      inline.always(add(inline.always(distanceSymbol(distance)), weight));
    } else for (let byte = from; byte < from + sampleBytes; byte++) inline.always(add(load<u8>(input + byte), weight));
  }
}

/** Whatever a sample has missed must still have a code. */
function allowUnseen(sampleBytes: u32): void {
  for (let byte: u32 = 0; byte < 256; byte++) add(byte, 1);
  if (sampleBytes < 4) return;
  add(lengthSymbol(sampleBytes), 1);
  for (let symbol = FIRST_DISTANCE; symbol < SYMBOLS; symbol++) add(symbol, 1);
}

export function countSymbols(input: usize, sampleBytes: u32, matches: usize, end: usize, distances: usize): void {
  memory.fill(TABLE, 0, 4 * SYMBOLS);
  let total: u32 = 0;
  for (let at = matches; at < end; at += MATCH_BYTES) total += changetype<Match>(at).stretch;
  const sampled = total >= LEAST_SAMPLED;
  if (sampled) allowUnseen(sampleBytes);
  let position: u32 = 0;
  /** How far into the next stretch the next counted group lies. */
  let skip: u32 = 0;
  for (; matches < end; matches += MATCH_BYTES) {
    const match = changetype<Match>(matches);
    const stop = position + match.stretch;
    if (sampled) {
      for (; skip < match.stretch; skip += SAMPLING * GROUP)
        countStretch(input, position + skip, min(stop, position + skip + GROUP), sampleBytes, distances, SAMPLING);
      skip -= match.stretch;
    } else countStretch(input, position, stop, sampleBytes, distances, 1);
    position = stop + match.length;
    if (!match.length) break;
    add(lengthSymbol(match.length), 1);
    add(distanceSymbol(match.distance), 1);
  }
  add(END_OF_BLOCK, 1);
}
