// Levels fall into bins, eight to each power of two. A patch needs, or asks for, the range of a component on its
// border at the level of each node that it has there. Its summary has an event at the first such level in each bin. The
// patch's context can then leave out how the component widens in other bins, which in a smooth image is most events.
import { Level } from './level';

const DROPPED_MANTISSA_BITS: u32 = 20;

/** Narrow integers have so few levels that one bin will do. Bins start at 1. */
export function binOf(level: Level): u32 {
  return sizeof<Level>() < 4 ? 1 : 1 + (reinterpret<u32>(<f32>level) >> DROPPED_MANTISSA_BITS);
}
