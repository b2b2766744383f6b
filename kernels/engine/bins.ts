// Levels fall into bins, eight to each power of two. A patch asks for the range of a component at many levels, but its
// summary has only to say in which bins it does: it has an event there, at the first such level. The patch's context
// can then leave out how the component widens at all other levels, which in a smooth image is most of what happens.
import { Level } from './level';

const DROPPED_MANTISSA_BITS: u32 = 20;

/** Narrow integers have so few levels that one bin will do. Bins start at 1. */
export function binOf(level: Level): u32 {
  return sizeof<Level>() < 4 ? 1 : 1 + (reinterpret<u32>(<f32>level) >> DROPPED_MANTISSA_BITS);
}
