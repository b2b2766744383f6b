// Long repeats of the sample before, or of the row above.

/** A stretch of bytes with no long repeat, then a copy of earlier ones. The last of a block copies nothing. */
@unmanaged
export class Match {
  stretch: u32;
  length: u16;
  distance: u16;
}

export const MATCH_BYTES: u32 = offsetof<Match>();
export const SHORTEST_MATCH: u32 = 16;
const LONGEST_MATCH: u32 = 256;
export const FARTHEST_MATCH: u32 = 32768;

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

function addMatch(at: usize, stretch: u32, length: u32, distance: u32): usize {
  const match = changetype<Match>(at);
  match.stretch = stretch;
  match.length = <u16>length;
  match.distance = <u16>distance;
  return at + MATCH_BYTES;
}

/** Lists matches of whole samples from `matches` on, and returns their end. */
export function findMatches(input: usize, length: u32, sampleBytes: u32, rowBytes: u32, matches: usize): usize {
  const wholeSamples: u32 = sampleBytes >= 4 ? ~(sampleBytes - 1) : ~0;
  const above = rowBytes <= FARTHEST_MATCH ? rowBytes : length;
  let covered: u32 = 0;
  for (let position: u32 = 0; position + SHORTEST_MATCH <= length; ) {
    let distance: u32 = 0;
    if (inline.always(repeats(input, position, sampleBytes))) distance = sampleBytes;
    else if (inline.always(repeats(input, position, above))) distance = above;
    if (distance === 0) {
      position += SHORTEST_MATCH;
      continue;
    }
    const limit = min(LONGEST_MATCH, length - position);
    const copied = inline.always(matchLength(input + position, distance, limit)) & wholeSamples;
    matches = addMatch(matches, position - covered, copied, distance);
    position += copied;
    covered = position;
  }
  return addMatch(matches, length - covered, 0, 0);
}
