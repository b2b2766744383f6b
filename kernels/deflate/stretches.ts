// Writes what lies between the long matches: literal bytes and, among wide samples, copies of single ones.
import { get, set } from '../memory';
import { putCode } from './bits';
import { FARTHEST_MATCH } from './matches';
import { codeOf, distanceCode, joined, lengthCode } from './symbols';

/** By a quarter of its distance, the whole code for a copy of one sample; 0 for no distance. */
const COPIES = memory.data(2 * FARTHEST_MATCH + 8, 16);

/** The code of four literal bytes. */
function wordCode(bytes: usize): u64 {
  const first = inline.always(joined(codeOf(load<u8>(bytes)), codeOf(load<u8>(bytes, 1))));
  const second = inline.always(joined(codeOf(load<u8>(bytes, 2)), codeOf(load<u8>(bytes, 3))));
  return inline.always(joined(first, second));
}

export function putLiterals(from: usize, to: usize): void {
  for (; from + 4 <= to; from += 4) inline.always(putCode(inline.always(wordCode(from))));
  for (; from < to; from++) putCode(codeOf(load<u8>(from)));
}

/** For samples that are nearly all copies, or few. */
export function putSamples(from: usize, to: usize, sampleBytes: u32, distances: usize): void {
  const length = lengthCode(sampleBytes);
  for (; from < to; from += sampleBytes, distances += sampleBytes >> 1) {
    const distance = load<u16>(distances);
    if (distance) inline.always(putCode(inline.always(joined(length, inline.always(distanceCode(distance))))));
    else putLiterals(from, from + sampleBytes);
  }
}

export function prepareMixedWords(): void {
  const length = lengthCode(4);
  for (let distance: u32 = 4; distance <= FARTHEST_MATCH; distance += 4)
    set<u64>(COPIES, distance >> 2, inline.always(joined(length, inline.always(distanceCode(distance)))));
}

/** For 4-byte samples where copies and literals alternate at random. Making both codes costs less than a branch. */
export function putMixedWords(from: usize, to: usize, distances: usize): void {
  for (; from < to; from += 4, distances += 2) {
    const distance = <u32>load<u16>(distances);
    const ifLiteral = (<i64>distance - 1) >> 63;
    inline.always(putCode((inline.always(wordCode(from)) & ifLiteral) | get<u64>(COPIES, distance >> 2)));
  }
}
