import { get, set } from '../memory';

/** Literal bytes, then a copy of earlier ones. The last of a block copies nothing. */
@unmanaged
export class Match {
  literals: u32;
  length: u16;
  distance: u16;
}

export const MATCH_BYTES: u32 = offsetof<Match>();
export const SHORTEST_MATCH: u32 = 4;
const LONGEST_MATCH: u32 = 256;
const FARTHEST_MATCH: u32 = 32768;

const HASH_BITS = 12;
/** By a hash of four bytes, where they last started a match or a literal. */
const LAST_SEEN = memory.data(4 << HASH_BITS);

/** A bit for each of 16 bytes that differs from the byte `distance` before it. */
function differences(bytes: usize, distance: u32): u32 {
  return i8x16.bitmask(i8x16.ne(v128.load(bytes), v128.load(bytes - distance)));
}

function repeats(input: usize, position: u32, distance: u32): bool {
  return distance <= position && differences(input + position, distance) === 0;
}

function matchLength(bytes: usize, distance: u32, limit: u32): u32 {
  for (let length: u32 = 0; length < limit; length += 16) {
    const different = differences(bytes + length, distance);
    if (different) return min(limit, length + ctz(different));
  }
  return limit;
}

/** The distance back to the same four bytes, or 0. */
function recall(input: usize, position: u32): u32 {
  const word = load<u32>(input + position);
  const slot = (word * 0x9e3779b1) >> (32 - HASH_BITS);
  const seen = get<u32>(LAST_SEEN, slot);
  set<u32>(LAST_SEEN, slot, position);
  return select(position - seen, 0, <i32>(load<u32>(input + seen) === word) & <i32>(position - seen <= FARTHEST_MATCH));
}

function addMatch(at: usize, literals: u32, length: u32, distance: u32): usize {
  const match = changetype<Match>(at);
  match.literals = literals;
  match.length = <u16>length;
  match.distance = <u16>distance;
  return at + MATCH_BYTES;
}

/**
 * Lists matches from `matches` on, and returns their end. Sixteen bytes that repeat the sample before them or the row
 * above start one. A single narrow sample costs less as a literal; a wide one is worth a match wherever it was last seen.
 */
export function findMatches(input: usize, length: u32, sampleBytes: u32, rowBytes: u32, matches: usize): usize {
  const wide = sampleBytes >= SHORTEST_MATCH;
  const step: u32 = wide ? SHORTEST_MATCH : 16;
  const wholeWords: u32 = wide ? ~3 : ~0;
  const above = rowBytes <= FARTHEST_MATCH ? rowBytes : length;
  if (wide) memory.fill(LAST_SEEN, 0, 4 << HASH_BITS);
  let covered: u32 = 0;
  for (let position: u32 = 0; position + 16 <= length; ) {
    let distance = wide ? inline.always(recall(input, position)) : 0;
    if (inline.always(repeats(input, position, sampleBytes))) distance = sampleBytes;
    else if (inline.always(repeats(input, position, above))) distance = above;
    if (distance === 0) {
      position += step;
      continue;
    }
    const limit = min(LONGEST_MATCH, length - position);
    const copied = inline.always(matchLength(input + position, distance, limit)) & wholeWords;
    matches = addMatch(matches, position - covered, copied, distance);
    position += copied;
    covered = position;
  }
  return addMatch(matches, length - covered, 0, 0);
}
