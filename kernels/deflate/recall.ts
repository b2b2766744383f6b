// A single narrow sample costs less as literals, but one of 4 or 8 bytes is worth a copy from wherever it was last seen.
// Whether it was seen cannot be predicted, so there is no branch for it.
import { get, set } from '../memory';
import { FARTHEST_MATCH } from './matches';

const HASH_BITS = 13;
/** 2⁶⁴ divided by the golden ratio, as in Knuth’s multiplicative hashing. */
const GOLDEN: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
/** By a hash of a sample, its last position. */
const LAST_SEEN = memory.data(4 << HASH_BITS);

export function forgetSamples(): void {
  memory.fill(LAST_SEEN, 0, 4 << HASH_BITS);
}

/** The place in `distances` for the sample at a position. It has a u16 for each four bytes. */
export function distanceAt(distances: usize, position: u32): usize {
  return distances + (position >> 1);
}

/** Notes for each sample of a stretch how far back the same one is, or 0. */
export function recallSamples<Sample>(input: usize, from: u32, to: u32, distances: usize): void {
  for (let position = from; position < to; position += sizeof<Sample>()) {
    const sample = load<Sample>(input + position);
    const slot = <u32>((<u64>sample * GOLDEN) >> (64 - HASH_BITS));
    const seen = get<u32>(LAST_SEEN, slot);
    set<u32>(LAST_SEEN, slot, position);
    const usable = <u32>(load<Sample>(input + seen) === sample) & <u32>(position - seen <= FARTHEST_MATCH);
    store<u16>(distanceAt(distances, position), (position - seen) & (0 - usable));
  }
}
